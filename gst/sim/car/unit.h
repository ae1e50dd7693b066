/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The emergency-call unit and its call, at the rate of the speech codec. */
#pragma once

#include "cabin.h"

typedef struct IvsUnit IvsUnit;

/* Fails if a library is absent, or if a delay is or becomes shorter
 * than the unit's parts allow. */
IvsUnit *ivs_unit_new (
    const IvsSettings *settings, const IvsAcoustics *acoustics, guint rate_hz, GError **error);
void ivs_unit_free (IvsUnit *unit);

/* From the downlink to the loudspeaker. It sets the ears to the idle noise. */
void ivs_unit_receive (IvsUnit *unit, IvsBlock *block, gsize count);

/* From the microphone to the uplink, for the block that was last received. */
void ivs_unit_send (IvsUnit *unit, IvsBlock *block, gsize count);
