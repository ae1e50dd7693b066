/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "fragments.h"

#include <string.h>

#define MAX_DATAGRAM_BYTES 65536
#define UNIT_BYTES 8
#define MAX_UNFINISHED 64
/* An identifier comes round again, so an old part must not be joined to new ones. */
#define MAX_AGE_US (10 * G_USEC_PER_SEC)

typedef struct {
  CaptureFlow hosts;
  IpFragment first;
  gint64 time_us;
  GByteArray *bytes;
  gsize size; /* 0 until the last fragment has come */
  guint8 has_unit[MAX_DATAGRAM_BYTES / UNIT_BYTES];
} Datagram;

struct Fragments {
  GPtrArray *unfinished; /* of Datagram, oldest first */
};

static void
datagram_free (gpointer datagram)
{
  g_byte_array_unref (((Datagram *) datagram)->bytes);
  g_free (datagram);
}

Fragments *
fragments_new (void)
{
  Fragments *fragments = g_new (Fragments, 1);

  fragments->unfinished = g_ptr_array_new_with_free_func (datagram_free);
  return fragments;
}

void
fragments_free (Fragments *fragments)
{
  g_ptr_array_unref (fragments->unfinished);
  g_free (fragments);
}

static Datagram *
find_datagram (Fragments *self, const IpFragment *fragment, const CapturePacket *packet)
{
  for (guint i = 0; i < self->unfinished->len; i++) {
    Datagram *datagram = self->unfinished->pdata[i];

    if (datagram->first.id == fragment->id && datagram->first.protocol == fragment->protocol &&
        capture_flow_equal (&datagram->hosts, &packet->flow) &&
        ABS (packet->time_us - datagram->time_us) <= MAX_AGE_US)
      return datagram;
  }
  if (self->unfinished->len == MAX_UNFINISHED)
    g_ptr_array_remove_index (self->unfinished, 0);

  Datagram *datagram = g_new (Datagram, 1);
  *datagram = (Datagram){ packet->flow, *fragment, packet->time_us, g_byte_array_new () };
  g_ptr_array_add (self->unfinished, datagram);
  return datagram;
}

GBytes *
fragments_add (Fragments *fragments, const IpFragment *fragment, const CapturePacket *packet)
{
  gsize end = fragment->offset + packet->size;

  if (packet->size == 0 || end > MAX_DATAGRAM_BYTES ||
      (fragment->has_more && packet->size % UNIT_BYTES != 0))
    return NULL;

  Datagram *datagram = find_datagram (fragments, fragment, packet);
  gsize had = datagram->bytes->len;
  if (end > had) {
    g_byte_array_set_size (datagram->bytes, end);
    memset (datagram->bytes->data + had, 0, end - had);
  }
  memcpy (datagram->bytes->data + fragment->offset, packet->data, packet->size);
  memset (datagram->has_unit + fragment->offset / UNIT_BYTES, TRUE,
      (packet->size + UNIT_BYTES - 1) / UNIT_BYTES);
  if (!fragment->has_more)
    datagram->size = end;
  if (datagram->size == 0 ||
      memchr (datagram->has_unit, FALSE, (datagram->size + UNIT_BYTES - 1) / UNIT_BYTES))
    return NULL;

  GBytes *whole = g_bytes_new (datagram->bytes->data, datagram->size);
  g_ptr_array_remove (fragments->unfinished, datagram);
  return whole;
}
