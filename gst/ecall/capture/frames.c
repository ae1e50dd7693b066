/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* libpcap does the reading, through a filter. It refuses a pcapng whose interfaces differ in link
 * type or snapshot length, as those from Wireshark and mergecap often do. So the filter makes them
 * all alike, and notes each packet's true type. */
#include "frames.h"

#include <errno.h>
#include <gio/gio.h>
#include <pcap/pcap.h>

#define MAX_BLOCK_BYTES (16 << 20)
#define MAX_INTERFACES 65536
#define MAX_TIME_S ((gint64) 1 << 36)

#define BLOCK_HEAD_BYTES 12
#define BLOCK_SECTION 0x0a0d0d0aU
#define BLOCK_INTERFACE 1
#define BLOCK_OLD_PACKET 2
#define BLOCK_SIMPLE_PACKET 3
#define BLOCK_PACKET 6
#define BYTE_ORDER_MARK 0x1a2b3c4dU
#define INTERFACE_BYTES 20
#define GZIP_MAGIC 0x1f8b

typedef struct {
  GInputStream *input;
  GError *error; /* of the input */
  GByteArray *block;
  gsize served; /* bytes of the block */
  gboolean has_begun, is_pcapng, is_big_endian;
  GArray *interfaces; /* the link type of each, as int */
  GQueue link_types; /* of the packets that libpcap has taken and not yet given */
} Filter;

static guint32
word_at (const Filter *self, gsize at)
{
  const guint8 *data = self->block->data + at;

  return self->is_big_endian ? GST_READ_UINT32_BE (data) : GST_READ_UINT32_LE (data);
}

static guint16
half_word_at (const Filter *self, gsize at)
{
  const guint8 *data = self->block->data + at;

  return self->is_big_endian ? GST_READ_UINT16_BE (data) : GST_READ_UINT16_LE (data);
}

/* Whether the block could be filled up to @size bytes. */
static gboolean
fill (Filter *self, gsize size)
{
  gsize had = self->block->len, got = 0;

  g_byte_array_set_size (self->block, size);
  if (!self->error)
    g_input_stream_read_all (
        self->input, self->block->data + had, size - had, &got, NULL, &self->error);
  g_byte_array_set_size (self->block, had + got);
  return self->block->len == size;
}

static void
note_block (Filter *self, guint32 type)
{
  guint32 interface = type == BLOCK_PACKET ? word_at (self, 8)
      : type == BLOCK_OLD_PACKET           ? half_word_at (self, 8)
                                           : 0;

  if (type == BLOCK_SECTION) {
    g_array_set_size (self->interfaces, 0);
  } else if (type == BLOCK_INTERFACE && self->block->len >= INTERFACE_BYTES) {
    int link_type = half_word_at (self, 8);

    if (self->interfaces->len < MAX_INTERFACES)
      g_array_append_val (self->interfaces, link_type);
    /* The link type and the snapshot length; 0 is no limit. */
    memset (self->block->data + 8, 0, 8);
  } else if (type == BLOCK_PACKET || type == BLOCK_OLD_PACKET || type == BLOCK_SIMPLE_PACKET) {
    g_queue_push_tail (&self->link_types,
        GINT_TO_POINTER (interface < self->interfaces->len
                ? g_array_index (self->interfaces, int, interface)
                : -1));
  }
}

/* What is wrong with a block is left for libpcap to say. */
static void
read_block (Filter *self)
{
  self->served = 0;
  g_byte_array_set_size (self->block, 0);
  if (self->has_begun && !self->is_pcapng) {
    fill (self, BUFSIZ);
    return;
  }
  if (!fill (self, BLOCK_HEAD_BYTES))
    return;
  if (word_at (self, 0) == BLOCK_SECTION) {
    self->is_pcapng = TRUE;
    self->is_big_endian = GST_READ_UINT32_BE (self->block->data + 8) == BYTE_ORDER_MARK;
  }
  self->has_begun = TRUE;

  guint32 size = word_at (self, 4);
  if (self->is_pcapng && size >= BLOCK_HEAD_BYTES && size <= MAX_BLOCK_BYTES && fill (self, size))
    note_block (self, word_at (self, 0));
}

static ssize_t
filter_read (void *cookie, char *out, size_t size)
{
  Filter *self = cookie;

  if (self->served == self->block->len)
    read_block (self);
  size = MIN (size, self->block->len - self->served);
  if (size > 0)
    memcpy (out, self->block->data + self->served, size);
  self->served += size;
  return (ssize_t) size;
}

static void
filter_clear (Filter *self)
{
  g_clear_object (&self->input);
  g_clear_error (&self->error);
  g_byte_array_unref (self->block);
  g_array_unref (self->interfaces);
  g_queue_clear (&self->link_types);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Filter, filter_clear)

static GInputStream *
open_input (const char *path, GError **error)
{
  g_autoptr (GFile) file = g_vfs_get_file_for_path (g_vfs_get_local (), path);
  g_autoptr (GFileInputStream) raw = g_file_read (file, NULL, error);
  gsize size;

  if (!raw)
    return NULL;
  g_autoptr (GInputStream) input = g_buffered_input_stream_new_sized (G_INPUT_STREAM (raw), 65536);
  if (g_buffered_input_stream_fill (G_BUFFERED_INPUT_STREAM (input), -1, NULL, error) < 0)
    return NULL;

  const guint8 *start =
      g_buffered_input_stream_peek_buffer (G_BUFFERED_INPUT_STREAM (input), &size);
  if (size < 2 || GST_READ_UINT16_BE (start) != GZIP_MAGIC)
    return g_steal_pointer (&input);

  g_autoptr (GZlibDecompressor) gzip = g_zlib_decompressor_new (G_ZLIB_COMPRESSOR_FORMAT_GZIP);
  return g_converter_input_stream_new (input, G_CONVERTER (gzip));
}

static gboolean
read_all (pcap_t *pcap, Filter *filter, CaptureFrameFunc func, gpointer data, char **damage,
    GError **error)
{
  struct pcap_pkthdr *header;
  const guint8 *bytes;
  int status;

  while ((status = pcap_next_ex (pcap, &header, &bytes)) == 1) {
    CaptureFrame frame = { CLAMP (header->ts.tv_sec, 0, MAX_TIME_S) * G_USEC_PER_SEC +
          CLAMP (header->ts.tv_usec, 0, G_USEC_PER_SEC),
      filter->is_pcapng ? GPOINTER_TO_INT (g_queue_pop_head (&filter->link_types))
                        : pcap_datalink (pcap),
      bytes, header->caplen };

    if (!func (&frame, data, error))
      return FALSE;
  }
  if (filter->error || status != PCAP_ERROR_BREAK)
    *damage = g_utf8_make_valid (filter->error ? filter->error->message : pcap_geterr (pcap), -1);
  return TRUE;
}

gboolean
capture_read_frames (
    const char *path, CaptureFrameFunc func, gpointer data, char **damage, GError **error)
{
  g_auto (Filter) filter = { .block = g_byte_array_new (),
    .interfaces = g_array_new (FALSE, FALSE, sizeof (int)) };
  char fault[PCAP_ERRBUF_SIZE];

  filter.input = open_input (path, &filter.error);
  FILE *file = filter.input
      ? fopencookie (&filter, "r", (cookie_io_functions_t){ .read = filter_read })
      : NULL;
  if (!file) {
    g_set_error_literal (error, GST_ECALL_ERROR, GST_ECALL_ERROR_FILE,
        filter.error ? filter.error->message : g_strerror (errno));
    return FALSE;
  }

  pcap_t *pcap = pcap_fopen_offline (file, fault);
  if (!pcap) {
    fclose (file);
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_PARSE,
        "it is not a pcap or pcapng file (%s). Save it as one of these from Wireshark", fault);
    return FALSE;
  }
  gboolean is_read = read_all (pcap, &filter, func, data, damage, error);
  pcap_close (pcap);
  return is_read;
}
