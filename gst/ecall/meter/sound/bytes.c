/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "bytes.h"

#include <errno.h>
#include <fcntl.h>
#include <gst/ecall/util/file.h>
#include <sys/stat.h>
#include <unistd.h>

static gboolean
fail (GError **error, const char *path, int number)
{
  g_autofree char *name = g_filename_display_name (path);

  if (number == ENOENT)
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_FILE,
        "There is no file \"%s\". Check its name and folder.", name);
  else if (number == EFBIG)
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_LIMIT,
        "\"%s\" gives more than %d GiB, the limit for a pipe. Save it as a file.", name,
        (int) (ECALL_PIPE_MAX_BYTES >> 30));
  else
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_FILE,
        "\"%s\" cannot be read: %s. Give a readable sound file.", name, g_strerror (number));
  return FALSE;
}

/* Replaces a pipe by a nameless file with all that it gives. Returns 0 or an errno. */
static int
spool (EcallBytes *bytes)
{
  g_autofree char *name = NULL;
  const int copy = g_file_open_tmp (NULL, &name, NULL);
  char block[ECALL_SCAN_BYTES];
  int number = 0;

  if (copy < 0)
    return EIO;
  unlink (name);
  for (gssize got; number == 0 && (got = read (bytes->fd, block, sizeof block)) != 0;) {
    if (got < 0)
      number = errno == EINTR ? 0 : errno;
    else if ((bytes->size += (guint64) got) > ECALL_PIPE_MAX_BYTES)
      number = EFBIG;
    else
      number = ecall_write_all (copy, block, (gsize) got);
  }
  close (bytes->fd);
  bytes->fd = copy;
  return number;
}

gboolean
ecall_bytes_open (EcallBytes *bytes, const char *path, GError **error)
{
  struct stat status;

  *bytes = (EcallBytes){ open (path, O_RDONLY | O_CLOEXEC), 0 };
  if (bytes->fd < 0 || fstat (bytes->fd, &status) != 0)
    return fail (error, path, errno);
  if (S_ISREG (status.st_mode)) {
    bytes->size = (guint64) status.st_size;
    return TRUE;
  }

  int number = S_ISDIR (status.st_mode) ? EISDIR : ESPIPE;
  if (S_ISFIFO (status.st_mode) || S_ISSOCK (status.st_mode))
    number = spool (bytes);
  return number == 0 || fail (error, path, number);
}

void
ecall_bytes_close (EcallBytes *bytes)
{
  if (bytes->fd >= 0)
    close (bytes->fd);
  bytes->fd = -1;
}

gboolean
ecall_bytes_read (const EcallBytes *bytes, guint64 offset, void *data, gsize size)
{
  if (offset > bytes->size || size > bytes->size - offset)
    return FALSE;
  for (gsize done = 0; done < size;) {
    const gssize got =
        pread (bytes->fd, (char *) data + done, size - done, (off_t) (offset + done));

    if (got == 0 || (got < 0 && errno != EINTR))
      return FALSE;
    done += (gsize) MAX (got, 0);
  }
  return TRUE;
}

gboolean
ecall_bytes_scan (const EcallBytes *bytes, EcallExtent extent,
    gboolean (*take) (const guint8 *block, gsize size, gpointer data), gpointer data)
{
  g_autofree guint8 *block = g_malloc (ECALL_SCAN_BYTES);

  for (guint64 done = 0; done < extent.size; done += ECALL_SCAN_BYTES) {
    const gsize size = (gsize) MIN (extent.size - done, ECALL_SCAN_BYTES);

    if (!ecall_bytes_read (bytes, extent.offset + done, block, size) || !take (block, size, data))
      return FALSE;
  }
  return TRUE;
}
