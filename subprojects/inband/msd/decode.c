/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "layout.h"
#include "per.h"

#include <string.h>

#define VEHICLE_EXTENSION_BITS 6

static void
read_vehicle_type (PerReader *reader, const MsdLayout *layout, Msd *msd)
{
  msd->vehicle_type_is_extension = msd_per_read_flag (reader);
  if (!msd->vehicle_type_is_extension) {
    msd->vehicle_type = msd_per_read (reader, layout->vehicle_type_bits);
    if (msd->vehicle_type >= layout->vehicle_types)
      msd_per_refuse (reader, MSD_ERROR_BAD_VEHICLE_TYPE);
  } else if (!msd_per_read_flag (reader)) {
    msd->vehicle_type = msd_per_read (reader, VEHICLE_EXTENSION_BITS);
  } else {
    MsdBytes number;

    msd_per_read_bytes (reader, &number);
    if (number.size > sizeof msd->vehicle_type)
      msd_per_refuse (reader, MSD_ERROR_BAD_VEHICLE_TYPE);
    for (size_t i = 0; i < number.size; i++)
      msd->vehicle_type = msd->vehicle_type << 8 | number.data[i];
  }
}

static void
read_vin (PerReader *reader, Msd *msd)
{
  for (size_t i = 0; i < MSD_VIN_LENGTH; i++) {
    uint32_t code = msd_per_read (reader, MSD_VIN_CHARACTER_BITS);

    if (code < strlen (msd_vin_alphabet))
      msd->vin[i] = msd_vin_alphabet[code];
    else
      msd_per_refuse (reader, MSD_ERROR_BAD_VIN);
  }
}

static void
skip_additions_if (PerReader *reader, bool extended, Msd *msd)
{
  if (extended) {
    msd_per_skip_additions (reader);
    msd->extension_skipped = true;
  }
}

static void
read_propulsion (PerReader *reader, const MsdLayout *layout, Msd *msd)
{
  bool extended = msd_per_read_flag (reader);
  uint32_t stated;

  msd_per_read_options (reader, layout->fuels, &stated, &msd->propulsion);
  skip_additions_if (reader, extended, msd);
}

static int32_t
read_coordinate (PerReader *reader)
{
  return (int32_t) (msd_per_read (reader, 32) - MSD_COORDINATE_OFFSET);
}

static int16_t
read_step (PerReader *reader)
{
  return (int16_t) ((int) msd_per_read (reader, MSD_RECENT_BITS) + MSD_RECENT_MIN);
}

/* The standard's MSDStructure. */
static void
read_structure (PerReader *reader, const MsdLayout *layout, Msd *msd)
{
  bool extended = msd_per_read_flag (reader);

  for (size_t i = 0; i < MSD_RECENT_LOCATIONS; i++)
    msd->recent[i].present = !layout->recent_optional || msd_per_read_flag (reader);
  msd->has_occupants = msd_per_read_flag (reader);

  msd->message_id = (uint8_t) msd_per_read (reader, 8);
  msd->automatic_activation = msd_per_read_flag (reader);
  msd->test_call = msd_per_read_flag (reader);
  msd->position_trusted = msd_per_read_flag (reader);
  read_vehicle_type (reader, layout, msd);
  read_vin (reader, msd);
  read_propulsion (reader, layout, msd);
  msd->timestamp_s = msd_per_read (reader, 32);
  msd->latitude_mas = read_coordinate (reader);
  msd->longitude_mas = read_coordinate (reader);
  msd->direction = (uint8_t) msd_per_read (reader, 8);
  for (size_t i = 0; i < MSD_RECENT_LOCATIONS; i++) {
    if (msd->recent[i].present) {
      msd->recent[i].latitude = read_step (reader);
      msd->recent[i].longitude = read_step (reader);
    }
  }
  if (msd->has_occupants)
    msd->occupants = (uint8_t) msd_per_read (reader, 8);
  skip_additions_if (reader, extended, msd);
}

static MsdStatus
read_body (PerReader *reader, const MsdLayout *layout, Msd *msd)
{
  bool extended = msd_per_read_flag (reader);

  msd->has_additional_data = msd_per_read_flag (reader);
  read_structure (reader, layout, msd);
  if (msd->has_additional_data) {
    msd_per_read_bytes (reader, &msd->oid);
    if (!msd_oid_is_valid (&msd->oid))
      msd_per_refuse (reader, MSD_ERROR_BAD_OID);
    msd_per_read_bytes (reader, &msd->additional_data);
  }
  skip_additions_if (reader, extended, msd);
  return reader->status;
}

MsdStatus
msd_decode (const uint8_t *data, size_t size, Msd *msd)
{
  PerReader reader = msd_per_reader (data, size);
  MsdBytes body;

  *msd = (Msd){ .version = (uint8_t) msd_per_read (&reader, 8) };
  const MsdLayout *layout = msd_layout (msd->version);
  if (!layout)
    return size == 0 ? MSD_ERROR_TRUNCATED : MSD_ERROR_UNKNOWN_VERSION;

  if (layout->has_length) {
    /* Padding after the stated length must never be read as a field. */
    msd_per_read_bytes (&reader, &body);
    if (reader.status != MSD_OK)
      return reader.status;
    reader = msd_per_reader (body.data, body.size);
  }
  return read_body (&reader, layout, msd);
}
