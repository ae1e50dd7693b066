/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The pieces of unaligned PER (ITU-T X.691) that an MSD uses, most significant bit first.
 * The first fault sticks in `status` and later calls do nothing, so callers check once. */
#pragma once

#include <inband/msd.h>

typedef struct {
  const uint8_t *data;
  size_t end_bit;
  size_t bit;
  MsdStatus status;
} PerReader;

typedef struct {
  MsdBytes *out; /* starts as zeros */
  size_t bit;
  MsdStatus status;
} PerWriter;

PerReader msd_per_reader (const uint8_t *data, size_t size);
void msd_per_refuse (PerReader *reader, MsdStatus status);
uint32_t msd_per_read (PerReader *reader, unsigned width);
bool msd_per_read_flag (PerReader *reader);
void msd_per_read_bytes (PerReader *reader, MsdBytes *bytes);
/* @count optional booleans: all the presence bits, then a value for each that is present. */
void msd_per_read_options (PerReader *reader, unsigned count, uint32_t *stated, uint32_t *set);
/* Passes over the fields that a later edition added to a sequence. */
void msd_per_skip_additions (PerReader *reader);

PerWriter msd_per_writer (MsdBytes *out);
void msd_per_write (PerWriter *writer, unsigned width, uint32_t value);
void msd_per_write_bytes (PerWriter *writer, const MsdBytes *bytes);
void msd_per_write_options (PerWriter *writer, unsigned count, uint32_t stated, uint32_t set);
