/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The ERA-GLONASS block (GOST 33464), carried as an MSD's additional data. The layout follows a
 * public schema and a vendor's encoder; the GOST text was not available. */
#pragma once

#include <inband/msd.h>

#define MSD_ERA_SEVERITY_MAX 2047

/* A list of yes-or-no answers, each of which may be left out. Bit i belongs to name i. */
typedef struct {
  bool present;
  uint32_t stated;
  uint32_t set;
} MsdEraFlags;

typedef struct {
  bool has_severity;
  uint16_t severity; /* ASI15 x 100 */
  MsdEraFlags diagnostics; /* set: the fault exists */
  MsdEraFlags crash;
  bool has_coordinate_system; /* identifier 1.4.2 only */
  bool pz90; /* else WGS 84 */
} MsdEra;

/* Names in wire order, each list ending in NULL. */
extern const char *const msd_era_diagnostic_names[];
extern const char *const msd_era_crash_names[];
extern const char *const msd_era_coordinate_system_names[]; /* indexed by pz90 */

/* Whether the additional data has the identifier 1.4.1 or 1.4.2. */
bool msd_has_era (const Msd *msd);

/* Fails with MSD_ERROR_BAD_OID unless msd_has_era(). */
MsdStatus msd_get_era (const Msd *msd, MsdEra *era);

/* Replaces the additional data. An ERA-GLONASS identifier that is there already stays; otherwise
 * version 1 gets 1.4.1 and later versions 1.4.2. */
MsdStatus msd_set_era (Msd *msd, const MsdEra *era);
