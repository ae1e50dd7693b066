/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The field widths of EN 15722, and what differs between its versions. */
#pragma once

#include <inband/msd.h>

#define MSD_VIN_CHARACTER_BITS 6
#define MSD_RECENT_BITS 10
#define MSD_COORDINATE_OFFSET (INT64_C (1) << 31)
#define MSD_OID_MORE 0x80U /* set in every byte of a number but its last */

typedef struct {
  bool has_length; /* the body is a byte string */
  bool recent_optional;
  unsigned vehicle_type_bits;
  unsigned vehicle_types;
  unsigned fuels;
} MsdLayout;

/* NULL for an unknown version. */
const MsdLayout *msd_layout (unsigned version);

bool msd_oid_is_valid (const MsdBytes *oid);
