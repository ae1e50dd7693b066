/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How a rig makes its background noise: what its [noise] section says, and the filters. */
#pragma once

#include <gst/dsp/matrix.h>
#include <gst/ecall/rig/roles.h>
#include <gst/p1140/test.h>

typedef struct {
  gboolean is_multi_point;
  guint n_loudspeakers;
  guint channels[ECALL_MAX_CHANNELS]; /* of each loudspeaker, rising */
  int subwoofer; /* among the loudspeakers, or P1140_NO_SUBWOOFER */
  guint n_microphones; /* the roles from cabin-mic on */
  gboolean has_unit_microphones;
  /* For each microphone, the channel of a noise file that is its original; -1 leaves the choice to
   * the stimulus. */
  int file_channels[P1140_MAX_MICROPHONES];
} EcallNoiseField;

/* An error names the rig's line. */
gboolean ecall_noise_field_read (EcallNoiseField *field, GstEcallRig *rig, GError **error);

gboolean ecall_noise_field_is_multi_point (GstEcallRig *rig);

/* The inputs at which the field is equalised and checked, as far as the rig has them. */
EcallRoles ecall_noise_field_microphones (GstEcallRig *rig);

/* Sets *filters to the rig's, or to NULL if it has none. They take each microphone's original on
 * the role's scale, with no equalisation, and give each loudspeaker's signal. Their file has a
 * channel for each loudspeaker, with its filters one after another. */
gboolean ecall_noise_field_load_filters (
    const EcallNoiseField *field, GstEcallRig *rig, DspFilterMatrix **filters, GError **error);
