/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "file.h"

#include <errno.h>
#include <fcntl.h>
#include <gio/gio.h>
#include <glib/gstdio.h>
#include <sys/file.h>
#include <unistd.h>

#define BLOCK_BYTES 65536
#define MAX_LINKS 40
#define SUPERSEDED "superseded"

struct EcallFileLock {
  char *path; /* of a lock file to remove, or NULL */
  int fd;
};

static gboolean
fail (GError **error, int code, const char *verb, const char *path, const char *cure)
{
  g_autofree char *name = g_filename_display_name (path);

  g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_FILE, "Cannot %s \"%s\": %s. %s", verb, name,
      g_strerror (code), cure);
  return FALSE;
}

static gboolean
fail_to_write (GError **error, int code, const char *path)
{
  const char *cure = "Choose a place where you may write.";

  if (code == ENOSPC || code == EDQUOT || code == EFBIG)
    cure = "Free some space, or choose another disk.";
  else if (code == ENOENT)
    cure = "Create its folder first.";
  return fail (error, code, "write", path, cure);
}

/* Hands the file to `take` block by block, until its end or until `take` returns FALSE. */
static gboolean
read_blocks (const char *path, gboolean (*take) (gpointer, const guint8 *, gsize), gpointer data,
    GError **error)
{
  g_autofree guint8 *block = g_malloc (BLOCK_BYTES);
  int fd = g_open (path, O_RDONLY | O_CLOEXEC, 0);
  int code = fd < 0 ? errno : 0;

  while (code == 0) {
    gssize got = read (fd, block, BLOCK_BYTES);

    if (got < 0)
      code = errno == EINTR ? 0 : errno;
    else if (got == 0 || !take (data, block, (gsize) got))
      break;
  }
  if (fd >= 0)
    close (fd);
  return code == 0 || fail (error, code, "read", path, "Check its name and permissions.");
}

typedef struct {
  GByteArray *bytes;
  gsize max_bytes;
} Collector;

static gboolean
collect (gpointer data, const guint8 *block, gsize size)
{
  Collector *collector = data;

  g_byte_array_append (collector->bytes, block, (guint) size);
  return collector->bytes->len <= collector->max_bytes;
}

GBytes *
ecall_file_read (const char *path, gsize max_bytes, GError **error)
{
  g_autoptr (GByteArray) bytes = g_byte_array_new ();
  Collector collector = { bytes, max_bytes };
  GStatBuf status;
  gboolean too_large = g_stat (path, &status) == 0 && (guint64) status.st_size > max_bytes &&
      S_ISREG (status.st_mode);

  if (!too_large && !read_blocks (path, collect, &collector, error))
    return NULL;
  if (too_large || bytes->len > max_bytes) {
    g_autofree char *name = g_filename_display_name (path);
    g_autofree char *limit = g_format_size_full (max_bytes, G_FORMAT_SIZE_IEC_UNITS);

    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_LIMIT,
        "\"%s\" is larger than %s, the limit for this kind of file. Is it the right file?", name,
        limit);
    return NULL;
  }
  return g_byte_array_free_to_bytes (g_steal_pointer (&bytes));
}

static gboolean
digest (gpointer checksum, const guint8 *block, gsize size)
{
  g_checksum_update (checksum, block, (gssize) size);
  return TRUE;
}

char *
ecall_file_sha256 (const char *path, GError **error)
{
  g_autoptr (GChecksum) checksum = g_checksum_new (G_CHECKSUM_SHA256);

  if (!read_blocks (path, digest, checksum, error))
    return NULL;
  return g_strdup (g_checksum_get_string (checksum));
}

/* Unlike realpath(), this also follows a link whose target does not exist yet. */
static char *
follow_links (const char *path)
{
  char *target = g_strdup (path);

  for (int i = 0; i < MAX_LINKS; i++) {
    g_autofree char *link = g_file_read_link (target, NULL);
    g_autofree char *folder = g_path_get_dirname (target);

    if (!link)
      break;
    g_free (target);
    target = g_path_is_absolute (link) ? g_strdup (link) : g_build_filename (folder, link, NULL);
  }
  return target;
}

/* A hidden name in the target's folder, short whatever the length of the target's name. */
static char *
name_beside (const char *target, const char *suffix)
{
  g_autofree char *folder = g_path_get_dirname (target);
  g_autofree char *base = g_path_get_basename (target);

  return g_strdup_printf ("%s/.gst-ecall-%08x.%s", folder, g_str_hash (base), suffix);
}

int
ecall_write_all (int fd, const char *data, gsize size)
{
  while (size > 0) {
    gssize written = write (fd, data, size);

    if (written < 0 && errno != EINTR)
      return errno;
    data += MAX (written, 0);
    size -= (gsize) MAX (written, 0);
  }
  return 0;
}

/* Writes a new file beside `path` and, with `commit`, renames it to `path`. g_file_set_contents()
 * would replace a link or a device, lose the permissions, and name only the temporary file. */
static gboolean
write_beside (const char *path, EcallFill fill, gconstpointer data, gboolean commit, GError **error)
{
  g_autofree char *target = follow_links (path);
  g_autofree char *temporary = name_beside (target, "XXXXXX");
  GStatBuf old;
  gboolean exists = g_stat (target, &old) == 0;

  if (!exists && errno != ENOENT)
    return fail_to_write (error, errno, path);
  if (exists && !S_ISREG (old.st_mode))
    return fail (error, S_ISDIR (old.st_mode) ? EISDIR : EINVAL, "write", path,
        "Give the name of an ordinary file.");
  if (exists && g_access (target, W_OK) != 0)
    return fail_to_write (error, errno, path);

  int fd = g_mkstemp_full (temporary, O_WRONLY | O_CLOEXEC, 0666);
  if (fd < 0)
    return fail_to_write (error, errno, path);
  if (exists)
    (void) fchmod (fd, old.st_mode & 0777); /* FAT and some shares have no modes. */

  int code = fill (fd, data);
  if (code == 0 && commit && exists && fsync (fd) != 0)
    code = errno;
  if (close (fd) != 0 && code == 0)
    code = errno;
  if (code == 0 && commit && g_rename (temporary, target) != 0)
    code = errno;
  if (code != 0 || !commit)
    g_unlink (temporary);
  return code == 0 || fail_to_write (error, code, path);
}

gboolean
ecall_file_write_with (const char *path, EcallFill fill, gconstpointer data, GError **error)
{
  return write_beside (path, fill, data, TRUE, error);
}

static int
fill_from_memory (int fd, gconstpointer data)
{
  const GOutputVector *content = data;

  return ecall_write_all (fd, content->buffer, content->size);
}

gboolean
ecall_file_write (const char *path, const void *data, gssize size, GError **error)
{
  GOutputVector content = { data, size < 0 ? strlen (data) : (gsize) size };

  return ecall_file_write_with (path, fill_from_memory, &content, error);
}

gboolean
ecall_file_check_writable (const char *path, GError **error)
{
  /* A full disk still takes an empty file. */
  static const char block[4096] = { 0 };

  return write_beside (
      path, fill_from_memory, &(GOutputVector){ block, sizeof block }, FALSE, error);
}

gboolean
ecall_file_is_same (const char *path, const char *other)
{
  GStatBuf first, second;

  return g_stat (path, &first) == 0 && g_stat (other, &second) == 0 &&
      first.st_dev == second.st_dev && first.st_ino == second.st_ino;
}

gboolean
ecall_folder_prepare (const char *path, GError **error)
{
  g_autofree char *inside = g_build_filename (path, "...", NULL);

  if (g_mkdir_with_parents (path, 0777) != 0)
    return fail (error, errno, "create the folder", path, "Choose a place where you may write.");
  return ecall_file_check_writable (inside, error);
}

/* Making the folder claims its number, also against another thread. */
static char *
claim_superseded (const char *folder, GError **error)
{
  g_autofree char *parent = g_build_filename (folder, SUPERSEDED, NULL);
  int code = g_mkdir_with_parents (parent, 0777) == 0 ? EEXIST : errno;

  for (guint number = 1; code == EEXIST; number++) {
    g_autofree char *path = g_strdup_printf ("%s/%u", parent, number);

    if (g_mkdir (path, 0777) == 0)
      return g_strdup_printf (SUPERSEDED "/%u", number);
    code = errno;
  }
  fail_to_write (error, code, parent);
  return NULL;
}

gboolean
ecall_folder_supersede (const char *folder, const char *const *names, char **kept, GError **error)
{
  for (*kept = NULL; *names; names++) {
    g_autofree char *from = g_build_filename (folder, *names, NULL);

    if (!g_file_test (from, G_FILE_TEST_EXISTS))
      continue;
    if (!*kept && !(*kept = claim_superseded (folder, error)))
      return FALSE;
    g_autofree char *to = g_build_filename (folder, *kept, *names, NULL);
    g_autofree char *to_folder = g_path_get_dirname (to);
    if (g_mkdir_with_parents (to_folder, 0777) != 0 || g_rename (from, to) != 0)
      return fail_to_write (error, errno, to);
  }
  return TRUE;
}

/* The holder before us unlinks the lock file, so the one that we waited on may be nameless now. */
static gboolean
is_named (int fd, const char *path)
{
  GStatBuf opened, named;

  return fstat (fd, &opened) == 0 && g_stat (path, &named) == 0 && opened.st_dev == named.st_dev &&
      opened.st_ino == named.st_ino;
}

EcallFileLock *
ecall_file_lock (const char *path, GError **error)
{
  g_autofree char *target = follow_links (path);
  g_autofree char *lock_path = name_beside (target, "lock");
  int code = 0;

  while (code == 0 || code == EINTR) {
    int fd = g_open (lock_path, O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0666);

    code = fd < 0 || flock (fd, LOCK_EX) != 0 ? errno : 0;
    if (code == 0 && is_named (fd, lock_path)) {
      EcallFileLock *lock = g_new (EcallFileLock, 1);

      *lock = (EcallFileLock){ g_steal_pointer (&lock_path), fd };
      return lock;
    }
    if (fd >= 0)
      close (fd);
  }
  fail_to_write (error, code, path);
  return NULL;
}

EcallFileLock *
ecall_folder_lock (const char *folder, const char *entry, const char *activity, GError **error)
{
  g_autofree char *path = g_build_filename (folder, entry, NULL);
  g_autofree char *name = g_filename_display_name (folder);
  g_autoptr (EcallFileLock) lock = g_new0 (EcallFileLock, 1);

  /* NFS locks only what is open for writing, which a folder cannot be. */
  lock->fd = g_open (path, O_RDWR | O_CLOEXEC, 0);
  if (lock->fd < 0)
    lock->fd = g_open (path, O_RDONLY | O_CLOEXEC, 0);
  /* A file system without locks is no reason to refuse. */
  if (lock->fd < 0 || flock (lock->fd, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK)
    return g_steal_pointer (&lock);
  g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_FILE,
      "Another %s is writing to %s. Wait for it, or choose another folder", activity, name);
  return NULL;
}

void
ecall_file_unlock (EcallFileLock *lock)
{
  if (lock->path)
    g_unlink (lock->path);
  if (lock->fd >= 0)
    close (lock->fd);
  g_free (lock->path);
  g_free (lock);
}
