/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include <inband/msd-era.h>
#include "per.h"

#include <string.h>

#define SEVERITY_BITS 11
#define NAME_COUNT(names) (sizeof (names) / sizeof *(names) -1)

const char *const msd_era_diagnostic_names[] = { "microphone-wiring", "microphone",
  "right-loudspeaker", "left-loudspeaker", "loudspeakers", "ignition-line", "sim",
  "status-indicator", "battery", "battery-low", "crash-sensor", "firmware-image", "modem-interface",
  "gnss-receiver", "raim", "gnss-antenna", "modem", "event-memory-full",
  "crash-profile-memory-full", "other-critical", "other-non-critical", NULL };

const char *const msd_era_crash_names[] = { "front", "left", "right", "rear", "rollover", "side",
  "front-or-side", "other", NULL };

const char *const msd_era_coordinate_system_names[] = { "WGS-84", "PZ-90", NULL };

static const MsdBytes first_oid = { 3, { 1, 4, 1 } };
static const MsdBytes second_oid = { 3, { 1, 4, 2 } };

static bool
has_oid (const Msd *msd, const MsdBytes *oid)
{
  return msd->has_additional_data && msd->oid.size == oid->size &&
      memcmp (msd->oid.data, oid->data, oid->size) == 0;
}

bool
msd_has_era (const Msd *msd)
{
  return has_oid (msd, &first_oid) || has_oid (msd, &second_oid);
}

static void
read_flags (PerReader *reader, unsigned count, MsdEraFlags *flags)
{
  if (flags->present)
    msd_per_read_options (reader, count, &flags->stated, &flags->set);
}

MsdStatus
msd_get_era (const Msd *msd, MsdEra *era)
{
  *era = (MsdEra){ 0 };
  if (!msd_has_era (msd))
    return MSD_ERROR_BAD_OID;

  PerReader reader = msd_per_reader (msd->additional_data.data, msd->additional_data.size);
  bool extended = msd_per_read_flag (&reader);

  era->has_severity = msd_per_read_flag (&reader);
  era->diagnostics.present = msd_per_read_flag (&reader);
  era->crash.present = msd_per_read_flag (&reader);
  era->has_coordinate_system = has_oid (msd, &second_oid) && msd_per_read_flag (&reader);
  if (era->has_severity)
    era->severity = (uint16_t) msd_per_read (&reader, SEVERITY_BITS);
  read_flags (&reader, NAME_COUNT (msd_era_diagnostic_names), &era->diagnostics);
  read_flags (&reader, NAME_COUNT (msd_era_crash_names), &era->crash);
  era->pz90 = era->has_coordinate_system && msd_per_read_flag (&reader);
  if (extended)
    msd_per_skip_additions (&reader);
  return reader.status;
}

static void
write_flags (PerWriter *writer, unsigned count, const MsdEraFlags *flags)
{
  if (flags->present)
    msd_per_write_options (writer, count, flags->stated, flags->set);
}

MsdStatus
msd_set_era (Msd *msd, const MsdEra *era)
{
  bool is_second = msd_has_era (msd) ? has_oid (msd, &second_oid) : msd->version > 1;

  if (era->has_severity && era->severity > MSD_ERA_SEVERITY_MAX)
    return MSD_ERROR_BAD_SEVERITY;
  if (era->has_coordinate_system && !is_second)
    return MSD_ERROR_BAD_COORDINATE_SYSTEM;

  PerWriter writer = msd_per_writer (&msd->additional_data);

  msd->has_additional_data = true;
  msd->oid = is_second ? second_oid : first_oid;
  msd_per_write (&writer, 1, 0); /* not extended */
  msd_per_write (&writer, 1, era->has_severity);
  msd_per_write (&writer, 1, era->diagnostics.present);
  msd_per_write (&writer, 1, era->crash.present);
  if (is_second)
    msd_per_write (&writer, 1, era->has_coordinate_system);
  if (era->has_severity)
    msd_per_write (&writer, SEVERITY_BITS, era->severity);
  write_flags (&writer, NAME_COUNT (msd_era_diagnostic_names), &era->diagnostics);
  write_flags (&writer, NAME_COUNT (msd_era_crash_names), &era->crash);
  if (era->has_coordinate_system)
    msd_per_write (&writer, 1, era->pz90);
  return writer.status;
}
