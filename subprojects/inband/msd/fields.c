/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The names, ranges and meanings of an MSD's fields. */
#include "layout.h"
#include <inband/msd-era.h>

#define MAX_LATITUDE_MAS (90 * MSD_MAS_PER_DEGREE)
#define MAX_LONGITUDE_MAS (180 * MSD_MAS_PER_DEGREE)
#define DIRECTION_STEPS (360 / MSD_DEGREES_PER_DIRECTION_STEP)

typedef struct {
  const char *code;
  const char *text;
} Message;

const char *const msd_vehicle_type_names[] = { "M1", "M2", "M3", "N1", "N2", "N3", "L1e", "L2e",
  "L3e", "L4e", "L5e", "L6e", "L7e", "O", "R", "S", "T", "G", "SA", "SB", "SC", "SD", "other",
  NULL };

const char *const msd_fuel_names[] = { "gasoline", "diesel", "cng", "lpg", "electric", "hydrogen",
  "other", NULL };

const char msd_vin_alphabet[] = "0123456789ABCDEFGHJKLMNPRSTUVWXYZ";

static const MsdLayout layouts[] = {
  { .recent_optional = true, .vehicle_type_bits = 4, .vehicle_types = 13, .fuels = 6 },
  { .has_length = true,
      .recent_optional = true,
      .vehicle_type_bits = 4,
      .vehicle_types = 13,
      .fuels = 7 },
  { .has_length = true, .vehicle_type_bits = 5, .vehicle_types = 23, .fuels = 7 },
};

static const Message statuses[] = {
  [MSD_OK] = { "ok", "no fault" },
  [MSD_ERROR_UNKNOWN_VERSION] = { "unknown-version", "the version is not 1, 2 or 3" },
  [MSD_ERROR_TRUNCATED] = { "truncated",
      "the message ends before its fields do, or is shorter than a length in it says" },
  [MSD_ERROR_BAD_LENGTH] = { "bad-length", "a length has the form for 16384 bytes or more" },
  [MSD_ERROR_BAD_VEHICLE_TYPE] = { "bad-vehicle-type",
      "this version has no such vehicle-type; versions 1 and 2 end at L7e" },
  [MSD_ERROR_BAD_VIN] = { "bad-vin",
      "the VIN is not 17 digits and capital letters without I, O and Q" },
  [MSD_ERROR_BAD_OID] = { "bad-oid",
      "the oid of the additional data is not a complete list of numbers, such as 1.4.2" },
  [MSD_ERROR_BAD_MESSAGE_ID] = { "bad-message-id", "message-id counts from 1" },
  [MSD_ERROR_BAD_PROPULSION] = { "bad-propulsion",
      "this version has no such propulsion; version 1 lacks \"other\"" },
  [MSD_ERROR_BAD_POSITION] = { "bad-position",
      "latitude-mas must be within +-324000000 and longitude-mas within +-648000000, or "
      "2147483647 for unknown" },
  [MSD_ERROR_BAD_DIRECTION] = { "bad-direction",
      "direction must be 0 to 179, in steps of 2 degrees, or 255 for unknown" },
  [MSD_ERROR_BAD_RECENT_LOCATION] = { "bad-recent-location",
      "version 3 needs recent-location-1 and recent-location-2, and each step must be -512 to "
      "511" },
  [MSD_ERROR_BAD_SEVERITY] = { "bad-severity", "the ERA-GLONASS severity must be 0 to 2047" },
  [MSD_ERROR_BAD_COORDINATE_SYSTEM] = { "bad-coordinate-system",
      "the ERA-GLONASS block of version 1 (oid 1.4.1) has no coordinate-system" },
  [MSD_ERROR_TOO_LONG] = { "too-long",
      "the message would exceed 140 bytes; 94 bytes of additional data always fit" },
};

static const Message warnings[MSD_WARNING_COUNT] = {
  [MSD_WARNING_VERSION_WITHDRAWN] = { "version-withdrawn", "MSD version 1 was withdrawn in 2015" },
  [MSD_WARNING_EXTENSION_SKIPPED] = { "extension-skipped",
      "The MSD has fields of a later edition, which were skipped" },
  [MSD_WARNING_VEHICLE_TYPE_UNKNOWN] = { "vehicle-type-unknown",
      "The vehicle type is of a later edition" },
  [MSD_WARNING_MESSAGE_ID_ZERO] = { "message-id-zero",
      "The message identifier is 0, but counts from 1" },
  [MSD_WARNING_TIMESTAMP_UNKNOWN] = { "timestamp-unknown", "The time stamp is marked unknown" },
  [MSD_WARNING_POSITION_UNKNOWN] = { "position-unknown", "The position is marked unknown" },
  [MSD_WARNING_POSITION_OUT_OF_RANGE] = { "position-out-of-range",
      "The position is not on Earth; the MSD may have been cut short and padded" },
  [MSD_WARNING_DIRECTION_INVALID] = { "direction-invalid",
      "The direction is 360 degrees or more, and not the mark for unknown" },
  [MSD_WARNING_ERA_GLONASS_UNREADABLE] = { "era-glonass-unreadable",
      "The additional data is marked as ERA-GLONASS, but does not decode as that" },
};

const MsdLayout *
msd_layout (unsigned version)
{
  return version >= 1 && version <= sizeof layouts / sizeof *layouts ? &layouts[version - 1] : NULL;
}

static bool
is_beyond (int32_t coordinate_mas, int32_t limit_mas)
{
  return coordinate_mas != MSD_COORDINATE_UNKNOWN &&
      (coordinate_mas > limit_mas || coordinate_mas < -limit_mas);
}

static bool
position_is_out_of_range (const Msd *msd)
{
  return is_beyond (msd->latitude_mas, MAX_LATITUDE_MAS) ||
      is_beyond (msd->longitude_mas, MAX_LONGITUDE_MAS);
}

static bool
position_is_unknown (const Msd *msd)
{
  return msd->latitude_mas == MSD_COORDINATE_UNKNOWN ||
      msd->longitude_mas == MSD_COORDINATE_UNKNOWN ||
      (msd->latitude_mas == 0 && msd->longitude_mas == 0);
}

bool
msd_has_position (const Msd *msd)
{
  return !position_is_unknown (msd) && !position_is_out_of_range (msd);
}

unsigned
msd_warnings (const Msd *msd)
{
  MsdEra era;
  const bool applies[MSD_WARNING_COUNT] = {
    [MSD_WARNING_VERSION_WITHDRAWN] = msd->version == 1,
    [MSD_WARNING_EXTENSION_SKIPPED] = msd->extension_skipped,
    [MSD_WARNING_VEHICLE_TYPE_UNKNOWN] = msd->vehicle_type_is_extension,
    [MSD_WARNING_MESSAGE_ID_ZERO] = msd->message_id == 0,
    [MSD_WARNING_TIMESTAMP_UNKNOWN] = msd->timestamp_s == MSD_TIMESTAMP_UNKNOWN,
    [MSD_WARNING_POSITION_UNKNOWN] = position_is_unknown (msd),
    [MSD_WARNING_POSITION_OUT_OF_RANGE] = position_is_out_of_range (msd),
    [MSD_WARNING_DIRECTION_INVALID] =
        msd->direction >= DIRECTION_STEPS && msd->direction != MSD_DIRECTION_UNKNOWN,
    [MSD_WARNING_ERA_GLONASS_UNREADABLE] = msd_has_era (msd) && msd_get_era (msd, &era) != MSD_OK,
  };
  unsigned mask = 0;

  for (unsigned i = 0; i < MSD_WARNING_COUNT; i++)
    mask |= (unsigned) applies[i] << i;
  return mask;
}

const char *
msd_status_code (MsdStatus status)
{
  return statuses[status].code;
}

const char *
msd_status_text (MsdStatus status)
{
  return statuses[status].text;
}

const char *
msd_warning_code (MsdWarning warning)
{
  return warnings[warning].code;
}

const char *
msd_warning_text (MsdWarning warning)
{
  return warnings[warning].text;
}
