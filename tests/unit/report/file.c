/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reading, replacing and locking files. Each test runs in an empty folder of its own. */
#include <glib/gstdio.h>
#include <gst/ecall/util/file.h>
#include <gst/ecall/util/text.h>
#include <unistd.h>

#define N_THREADS 4
#define N_TURNS 25

static void
enter_folder (void)
{
  g_assert_true (ecall_folder_prepare (g_get_user_data_dir (), NULL));
  g_assert_no_errno (g_chdir (g_get_user_data_dir ()));
}

static guint
count_files (void)
{
  g_autoptr (GDir) folder = g_dir_open (".", 0, NULL);
  guint count = 0;

  while (g_dir_read_name (folder))
    count++;
  return count;
}

static void
test_read (void)
{
  g_autoptr (GError) error = NULL;

  enter_folder ();
  g_assert_true (ecall_file_write ("a", "abc", -1, NULL));

  g_autoptr (GBytes) bytes = ecall_file_read ("a", 3, NULL);
  g_autofree char *sha256 = ecall_file_sha256 ("a", NULL);
  g_assert_cmpuint (g_bytes_get_size (bytes), ==, 3);
  /* FIPS 180-2, B.1 */
  g_assert_cmpstr (sha256, ==, "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad");
  g_assert_null (ecall_file_read ("a", 2, NULL));
  g_assert_null (ecall_file_read (".", 100, NULL));
  g_assert_null (ecall_file_read ("/dev/zero", 100, &error));
  g_assert_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_LIMIT);
}

static void
test_write_keeps_link_and_mode (void)
{
  GStatBuf status;

  enter_folder ();
  g_assert_no_errno (symlink ("target", "link"));
  g_assert_true (ecall_file_write ("link", "old", -1, NULL));
  g_assert_no_errno (g_chmod ("target", 0640));
  g_assert_true (ecall_file_write ("link", "new", -1, NULL));

  g_autofree char *text = ecall_text_read ("target", 100, NULL);
  g_assert_cmpstr (text, ==, "new");
  g_assert_true (g_file_test ("link", G_FILE_TEST_IS_SYMLINK));
  g_assert_no_errno (g_stat ("target", &status));
  g_assert_cmpuint (status.st_mode & 0777, ==, 0640);
  g_assert_cmpuint (count_files (), ==, 2);
}

static void
test_check_writable (void)
{
  enter_folder ();
  g_assert_no_errno (mkfifo ("pipe", 0600));
  g_assert_no_errno (symlink ("loop", "loop"));
  g_assert_true (ecall_file_check_writable ("new", NULL));
  g_assert_false (ecall_file_check_writable ("pipe", NULL));
  g_assert_false (ecall_file_check_writable ("loop", NULL));
  g_assert_false (ecall_file_check_writable (".", NULL));
  g_assert_false (ecall_file_check_writable ("missing/new", NULL));
  g_assert_false (ecall_folder_prepare ("pipe/folder", NULL));
  g_assert_cmpuint (count_files (), ==, 2);
}

static gpointer
lengthen (gpointer unused)
{
  for (int i = 0; i < N_TURNS; i++) {
    g_autoptr (EcallFileLock) lock = ecall_file_lock ("shared", NULL);
    g_autofree char *text = ecall_text_read ("shared", 1000, NULL);
    g_autofree char *longer = g_strconcat ("x", text, NULL);

    g_assert_nonnull (lock);
    g_assert_true (ecall_file_write ("shared", longer, -1, NULL));
  }
  return NULL;
}

static void
test_lock (void)
{
  GThread *threads[N_THREADS];

  enter_folder ();
  for (int i = 0; i < N_THREADS; i++)
    threads[i] = g_thread_new (NULL, lengthen, NULL);
  for (int i = 0; i < N_THREADS; i++)
    g_thread_join (threads[i]);

  g_autofree char *text = ecall_text_read ("shared", 1000, NULL);
  g_assert_cmpuint (strlen (text), ==, N_THREADS * N_TURNS);
  g_assert_cmpuint (count_files (), ==, 1);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, G_TEST_OPTION_ISOLATE_DIRS, NULL);
  g_test_add_func ("/file/read", test_read);
  g_test_add_func ("/file/write-keeps-link-and-mode", test_write_keeps_link_and_mode);
  g_test_add_func ("/file/check-writable", test_check_writable);
  g_test_add_func ("/file/lock", test_lock);
  return g_test_run ();
}
