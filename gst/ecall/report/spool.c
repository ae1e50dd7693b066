/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "spool.h"

#include <errno.h>
#include <glib/gstdio.h>
#include <gst/ecall/report/json-write.h>
#include <gst/ecall/util/file.h>
#include <unistd.h>

#define BLOCK_BYTES (256 << 10)

struct Spool {
  EcallTally tally;
  int fd; /* a nameless file with the older results, or -1 */
  off_t size;
  GString *recent;
};

typedef struct {
  const Spool *spool;
  GString *head, *tail;
} Content;

Spool *
spool_new (void)
{
  Spool *spool = g_new0 (Spool, 1);

  spool->fd = -1;
  spool->recent = g_string_new (NULL);
  return spool;
}

void
spool_free (Spool *spool)
{
  if (spool->fd >= 0)
    close (spool->fd);
  g_string_free (spool->recent, TRUE);
  ecall_tally_clear (&spool->tally);
  g_free (spool);
}

/* What the temporary folder cannot take stays in memory. */
static void
move_to_disk (Spool *spool)
{
  g_autofree char *name = NULL;

  if (spool->fd < 0 && (spool->fd = g_file_open_tmp (NULL, &name, NULL)) >= 0)
    g_unlink (name);
  if (spool->fd < 0)
    return;

  gssize written = pwrite (spool->fd, spool->recent->str, spool->recent->len, spool->size);
  if (written > 0) {
    spool->size += written;
    g_string_erase (spool->recent, 0, written);
  }
}

void
spool_add (Spool *spool, const GstEcallResult *result)
{
  ecall_json_add_result (spool->recent, result, ecall_tally_total (&spool->tally) == 0);
  ecall_tally_add (&spool->tally, result);
  if (spool->recent->len >= BLOCK_BYTES)
    move_to_disk (spool);
}

static int
fill (int fd, gconstpointer data)
{
  const Content *content = data;
  const Spool *spool = content->spool;
  g_autofree char *block = g_malloc (BLOCK_BYTES);
  int code = ecall_write_all (fd, content->head->str, content->head->len);

  for (off_t done = 0; code == 0 && done < spool->size;) {
    gssize got = pread (spool->fd, block, (gsize) MIN (BLOCK_BYTES, spool->size - done), done);

    code = got > 0 ? ecall_write_all (fd, block, (gsize) got) : EIO;
    done += got;
  }
  return code ? code : ecall_write_all (fd, content->tail->str, content->tail->len);
}

gboolean
spool_save (Spool *spool, GstEcallReport *report, const char *path, GError **error)
{
  g_autoptr (GString) head = g_string_new (NULL);
  g_autoptr (GString) tail = g_string_new (spool->recent->str);

  ecall_json_begin_report (head, gst_ecall_report_get_structure (report), &spool->tally);
  ecall_json_end_report (tail, &spool->tally);
  return ecall_file_write_with (path, fill, &(Content){ spool, head, tail }, error);
}
