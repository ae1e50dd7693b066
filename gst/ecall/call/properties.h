/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The properties of any element that sends or receives an MSD, and what is loaded from them. */
#pragma once

#include "setup.h"

#define CALL_PROPERTY_FLAGS \
  (G_PARAM_READWRITE | G_PARAM_CONSTRUCT | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_READY)

typedef struct {
  char *msd, *msd_location, *tables_location;
  char *expect_vin, *expect_time;
  double expect_latitude, expect_longitude;
} MsdProperties;

/* `offset` is that of the MsdProperties in the instance. Ids are offsets: see util/property.h. */
void msd_properties_install (GObjectClass *klass, gsize offset);
void msd_properties_copy (MsdProperties *to, const MsdProperties *from);
void msd_properties_clear (MsdProperties *properties);

/* The bytes of `msd` or of `msd-location`, of which exactly one must be set. */
GBytes *msd_properties_load_msd (const MsdProperties *properties, GError **error);

/* With the truth, the tables and a record of the element's properties. The rest is the caller's to
 * fill in. */
ModemSetup *msd_properties_new_setup (
    GObject *element, const MsdProperties *properties, GError **error);
