/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The eCall Minimum Set of Data (EN 15722), versions 1 to 3, in unaligned PER.
 * Nothing here allocates or keeps state. Numbers are as on the wire. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define MSD_MAX_BYTES 140
#define MSD_VIN_LENGTH 17
#define MSD_RECENT_LOCATIONS 2
/* Each byte of an identifier makes at most three digits and a dot. */
#define MSD_OID_TEXT_SIZE (4 * MSD_MAX_BYTES + 1)

#define MSD_MAS_PER_DEGREE 3600000
#define MSD_MAS_PER_RECENT_STEP 100
#define MSD_DEGREES_PER_DIRECTION_STEP 2
#define MSD_RECENT_MIN (-512)
#define MSD_RECENT_MAX 511

#define MSD_TIMESTAMP_UNKNOWN 0
#define MSD_COORDINATE_UNKNOWN INT32_MAX
#define MSD_DIRECTION_UNKNOWN 255
#define MSD_OCCUPANTS_UNKNOWN 255

typedef enum {
  MSD_OK,
  MSD_ERROR_UNKNOWN_VERSION,
  MSD_ERROR_TRUNCATED,
  MSD_ERROR_BAD_LENGTH,
  MSD_ERROR_BAD_VEHICLE_TYPE,
  MSD_ERROR_BAD_VIN,
  MSD_ERROR_BAD_OID,
  /* The rest come from encoding alone. */
  MSD_ERROR_BAD_MESSAGE_ID,
  MSD_ERROR_BAD_PROPULSION,
  MSD_ERROR_BAD_POSITION,
  MSD_ERROR_BAD_DIRECTION,
  MSD_ERROR_BAD_RECENT_LOCATION,
  MSD_ERROR_BAD_SEVERITY,
  MSD_ERROR_BAD_COORDINATE_SYSTEM,
  MSD_ERROR_TOO_LONG,
} MsdStatus;

/* What decodes but deserves a remark. msd_warnings() has bit (1 << warning) set for each. */
typedef enum {
  MSD_WARNING_VERSION_WITHDRAWN,
  MSD_WARNING_EXTENSION_SKIPPED,
  MSD_WARNING_VEHICLE_TYPE_UNKNOWN,
  MSD_WARNING_MESSAGE_ID_ZERO,
  MSD_WARNING_TIMESTAMP_UNKNOWN,
  MSD_WARNING_POSITION_UNKNOWN,
  MSD_WARNING_POSITION_OUT_OF_RANGE,
  MSD_WARNING_DIRECTION_INVALID,
  MSD_WARNING_ERA_GLONASS_UNREADABLE,
  MSD_WARNING_COUNT,
} MsdWarning;

/* A step from the position before, in units of MSD_MAS_PER_RECENT_STEP. */
typedef struct {
  bool present;
  int16_t latitude;
  int16_t longitude;
} MsdRecentLocation;

typedef struct {
  size_t size;
  uint8_t data[MSD_MAX_BYTES];
} MsdBytes;

typedef struct {
  uint8_t version;
  uint8_t message_id;
  bool automatic_activation;
  bool test_call;
  bool position_trusted;
  bool vehicle_type_is_extension; /* from a later edition: vehicle_type counts within it */
  uint32_t vehicle_type; /* index into msd_vehicle_type_names */
  char vin[MSD_VIN_LENGTH + 1];
  uint32_t propulsion; /* bit i: msd_fuel_names[i] is on */
  uint32_t timestamp_s; /* since 1970, UTC */
  int32_t latitude_mas;
  int32_t longitude_mas;
  uint8_t direction;
  MsdRecentLocation recent[MSD_RECENT_LOCATIONS];
  bool has_occupants;
  uint8_t occupants;
  bool has_additional_data;
  MsdBytes oid; /* as on the wire: see msd_oid_to_text() */
  MsdBytes additional_data;
  bool extension_skipped; /* set by decoding, ignored by encoding */
} Msd;

/* Names in wire order, each list ending in NULL. */
extern const char *const msd_vehicle_type_names[];
extern const char *const msd_fuel_names[];
/* A VIN character's code is its place in this string. */
extern const char msd_vin_alphabet[];

/* Reads the message at the start of @data and ignores what follows it. Values that make no sense
 * still decode, so that a faulty unit can be diagnosed: see msd_warnings(). */
MsdStatus msd_decode (const uint8_t *data, size_t size, Msd *msd);

/* Writes the shortest encoding, with zeros after it up to MSD_MAX_BYTES. Refuses values that the
 * standard gives no meaning. */
MsdStatus msd_encode (const Msd *msd, MsdBytes *out);

unsigned msd_warnings (const Msd *msd);

/* Whether latitude and longitude name a place on Earth. */
bool msd_has_position (const Msd *msd);

/* A short fixed code such as "bad-vin", and a sentence for people. */
const char *msd_status_code (MsdStatus status);
const char *msd_status_text (MsdStatus status);
const char *msd_warning_code (MsdWarning warning);
const char *msd_warning_text (MsdWarning warning);

/* Converts between a relative object identifier and its dotted form, such as "1.4.2". */
void msd_oid_to_text (const MsdBytes *oid, char text[MSD_OID_TEXT_SIZE]);
MsdStatus msd_oid_from_text (const char *text, MsdBytes *oid);
