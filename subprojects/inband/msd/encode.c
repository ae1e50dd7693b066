/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "layout.h"
#include "per.h"

#include <string.h>

static bool
vin_is_valid (const char *vin)
{
  return vin[MSD_VIN_LENGTH] == '\0' && strspn (vin, msd_vin_alphabet) == MSD_VIN_LENGTH;
}

static bool
recent_is_valid (const MsdRecentLocation *recent, const MsdLayout *layout)
{
  if (!recent->present)
    return layout->recent_optional;
  return recent->latitude >= MSD_RECENT_MIN && recent->latitude <= MSD_RECENT_MAX &&
      recent->longitude >= MSD_RECENT_MIN && recent->longitude <= MSD_RECENT_MAX;
}

static MsdStatus
check_values (const Msd *msd, const MsdLayout *layout)
{
  unsigned warnings = msd_warnings (msd);

  if (warnings & 1U << MSD_WARNING_MESSAGE_ID_ZERO)
    return MSD_ERROR_BAD_MESSAGE_ID;
  if (msd->vehicle_type_is_extension || msd->vehicle_type >= layout->vehicle_types)
    return MSD_ERROR_BAD_VEHICLE_TYPE;
  if (!vin_is_valid (msd->vin))
    return MSD_ERROR_BAD_VIN;
  if (msd->propulsion >> layout->fuels)
    return MSD_ERROR_BAD_PROPULSION;
  if (warnings & 1U << MSD_WARNING_POSITION_OUT_OF_RANGE)
    return MSD_ERROR_BAD_POSITION;
  if (warnings & 1U << MSD_WARNING_DIRECTION_INVALID)
    return MSD_ERROR_BAD_DIRECTION;
  for (size_t i = 0; i < MSD_RECENT_LOCATIONS; i++) {
    if (!recent_is_valid (&msd->recent[i], layout))
      return MSD_ERROR_BAD_RECENT_LOCATION;
  }
  if (msd->has_additional_data && !msd_oid_is_valid (&msd->oid))
    return MSD_ERROR_BAD_OID;
  return MSD_OK;
}

static void
write_not_extended (PerWriter *writer)
{
  msd_per_write (writer, 1, 0);
}

static void
write_vehicle (PerWriter *writer, const MsdLayout *layout, const Msd *msd)
{
  write_not_extended (writer);
  msd_per_write (writer, layout->vehicle_type_bits, msd->vehicle_type);
  for (size_t i = 0; i < MSD_VIN_LENGTH; i++) {
    ptrdiff_t code = strchr (msd_vin_alphabet, msd->vin[i]) - msd_vin_alphabet;

    msd_per_write (writer, MSD_VIN_CHARACTER_BITS, (uint32_t) code);
  }
  write_not_extended (writer);
  /* A fuel that is off is left out, since off is the default. */
  msd_per_write_options (writer, layout->fuels, msd->propulsion, msd->propulsion);
}

static void
write_locations (PerWriter *writer, const Msd *msd)
{
  msd_per_write (writer, 32, (uint32_t) (msd->latitude_mas + MSD_COORDINATE_OFFSET));
  msd_per_write (writer, 32, (uint32_t) (msd->longitude_mas + MSD_COORDINATE_OFFSET));
  msd_per_write (writer, 8, msd->direction);
  for (size_t i = 0; i < MSD_RECENT_LOCATIONS; i++) {
    const MsdRecentLocation *recent = &msd->recent[i];

    if (recent->present) {
      msd_per_write (writer, MSD_RECENT_BITS, (uint32_t) (recent->latitude - MSD_RECENT_MIN));
      msd_per_write (writer, MSD_RECENT_BITS, (uint32_t) (recent->longitude - MSD_RECENT_MIN));
    }
  }
}

/* The standard's MSDStructure. */
static void
write_structure (PerWriter *writer, const MsdLayout *layout, const Msd *msd)
{
  write_not_extended (writer);
  for (size_t i = 0; layout->recent_optional && i < MSD_RECENT_LOCATIONS; i++)
    msd_per_write (writer, 1, msd->recent[i].present);
  msd_per_write (writer, 1, msd->has_occupants);

  msd_per_write (writer, 8, msd->message_id);
  msd_per_write (writer, 1, msd->automatic_activation);
  msd_per_write (writer, 1, msd->test_call);
  msd_per_write (writer, 1, msd->position_trusted);
  write_vehicle (writer, layout, msd);
  msd_per_write (writer, 32, msd->timestamp_s);
  write_locations (writer, msd);
  if (msd->has_occupants)
    msd_per_write (writer, 8, msd->occupants);
}

static void
write_body (PerWriter *writer, const MsdLayout *layout, const Msd *msd)
{
  write_not_extended (writer);
  msd_per_write (writer, 1, msd->has_additional_data);
  write_structure (writer, layout, msd);
  if (msd->has_additional_data) {
    msd_per_write_bytes (writer, &msd->oid);
    msd_per_write_bytes (writer, &msd->additional_data);
  }
}

MsdStatus
msd_encode (const Msd *msd, MsdBytes *out)
{
  const MsdLayout *layout = msd_layout (msd->version);
  MsdStatus status = layout ? check_values (msd, layout) : MSD_ERROR_UNKNOWN_VERSION;
  PerWriter writer = msd_per_writer (out);

  if (status != MSD_OK)
    return status;

  msd_per_write (&writer, 8, msd->version);
  if (layout->has_length) {
    MsdBytes body;
    PerWriter body_writer = msd_per_writer (&body);

    write_body (&body_writer, layout, msd);
    writer.status = body_writer.status;
    msd_per_write_bytes (&writer, &body);
  } else {
    write_body (&writer, layout, msd);
  }
  return writer.status;
}
