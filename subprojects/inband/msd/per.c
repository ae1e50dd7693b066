/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "per.h"

#define SHORT_LENGTH_BITS 7
#define LONG_LENGTH_BITS 14
#define SMALL_COUNT_BITS 6

PerReader
msd_per_reader (const uint8_t *data, size_t size)
{
  return (PerReader){ .data = data, .end_bit = 8 * (size < MSD_MAX_BYTES ? size : MSD_MAX_BYTES) };
}

void
msd_per_refuse (PerReader *reader, MsdStatus status)
{
  if (reader->status == MSD_OK)
    reader->status = status;
}

static bool
has_bits (PerReader *reader, size_t count)
{
  if (count > reader->end_bit - reader->bit)
    msd_per_refuse (reader, MSD_ERROR_TRUNCATED);
  return reader->status == MSD_OK;
}

uint32_t
msd_per_read (PerReader *reader, unsigned width)
{
  uint32_t value = 0;

  if (!has_bits (reader, width))
    return 0;
  for (unsigned i = 0; i < width; i++, reader->bit++)
    value = value << 1 | ((reader->data[reader->bit / 8] >> (7 - reader->bit % 8)) & 1U);
  return value;
}

bool
msd_per_read_flag (PerReader *reader)
{
  return msd_per_read (reader, 1) != 0;
}

static size_t
read_length (PerReader *reader)
{
  if (!msd_per_read_flag (reader))
    return msd_per_read (reader, SHORT_LENGTH_BITS);
  if (msd_per_read_flag (reader))
    msd_per_refuse (reader, MSD_ERROR_BAD_LENGTH);
  return msd_per_read (reader, LONG_LENGTH_BITS);
}

void
msd_per_read_bytes (PerReader *reader, MsdBytes *bytes)
{
  size_t size = read_length (reader);

  /* A reader spans at most MSD_MAX_BYTES, so whatever it holds fits. */
  bytes->size = has_bits (reader, 8 * size) ? size : 0;
  for (size_t i = 0; i < bytes->size; i++)
    bytes->data[i] = (uint8_t) msd_per_read (reader, 8);
}

void
msd_per_read_options (PerReader *reader, unsigned count, uint32_t *stated, uint32_t *set)
{
  *stated = *set = 0;
  for (unsigned i = 0; i < count; i++)
    *stated |= msd_per_read (reader, 1) << i;
  for (unsigned i = 0; i < count; i++) {
    if (*stated >> i & 1U)
      *set |= msd_per_read (reader, 1) << i;
  }
}

void
msd_per_skip_additions (PerReader *reader)
{
  size_t count = msd_per_read_flag (reader) ? read_length (reader)
                                            : msd_per_read (reader, SMALL_COUNT_BITS) + 1;
  size_t present = 0;
  MsdBytes skipped;

  for (size_t i = 0; i < count; i++)
    present += msd_per_read (reader, 1);
  for (size_t i = 0; i < present; i++)
    msd_per_read_bytes (reader, &skipped);
}

PerWriter
msd_per_writer (MsdBytes *out)
{
  *out = (MsdBytes){ 0 };
  return (PerWriter){ .out = out };
}

void
msd_per_write (PerWriter *writer, unsigned width, uint32_t value)
{
  if (writer->bit + width > 8 * sizeof writer->out->data)
    writer->status = MSD_ERROR_TOO_LONG;
  if (writer->status != MSD_OK)
    return;
  for (; width > 0; width--, writer->bit++) {
    uint32_t bit = value >> (width - 1) & 1U;

    writer->out->data[writer->bit / 8] |= (uint8_t) (bit << (7 - writer->bit % 8));
  }
  writer->out->size = (writer->bit + 7) / 8;
}

void
msd_per_write_bytes (PerWriter *writer, const MsdBytes *bytes)
{
  if (bytes->size > MSD_MAX_BYTES) {
    writer->status = MSD_ERROR_TOO_LONG;
    return;
  }
  if (bytes->size < 1U << SHORT_LENGTH_BITS)
    msd_per_write (writer, 1 + SHORT_LENGTH_BITS, (uint32_t) bytes->size);
  else
    msd_per_write (writer, 2 + LONG_LENGTH_BITS, 2U << LONG_LENGTH_BITS | (uint32_t) bytes->size);
  for (size_t i = 0; i < bytes->size; i++)
    msd_per_write (writer, 8, bytes->data[i]);
}

void
msd_per_write_options (PerWriter *writer, unsigned count, uint32_t stated, uint32_t set)
{
  for (unsigned i = 0; i < count; i++)
    msd_per_write (writer, 1, stated >> i);
  for (unsigned i = 0; i < count; i++) {
    if (stated >> i & 1U)
      msd_per_write (writer, 1, set >> i);
  }
}
