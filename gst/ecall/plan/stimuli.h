/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the acquisitions play, rendered before any sound and held in memory, each fragment once. */
#pragma once

#include <gst/ecall/bench/bench.h>
#include <gst/ecall/plan/schedule.h>

typedef struct {
  DspSignal signal;
  char *stand_in; /* why it is not the Recommendation's signal, or NULL */
  guint limited_samples;
} EcallStimulus;

typedef struct EcallStimuli EcallStimuli;

/* Renders all that @acquisitions play. Fails if one stimulus passes its output's ceiling. */
EcallStimuli *ecall_stimuli_new (const EcallSchedule *schedule, GPtrArray *acquisitions,
    GCancellable *cancellable, GError **error);
void ecall_stimuli_free (EcallStimuli *stimuli);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EcallStimuli, ecall_stimuli_free)

/* NULL if the acquisition has none. */
const EcallStimulus *ecall_stimuli_get (const EcallStimuli *stimuli,
    const EcallAcquisition *acquisition, GstEcallRole output, gboolean as_reference);

/* The acquisition's noise as each microphone of the field is to hear it, on the role's scale.
 * Returns their number, which is 0 without noise. */
guint ecall_stimuli_get_originals (
    const EcallStimuli *stimuli, const EcallAcquisition *acquisition, DspSignal *originals);

/* The acquisition's stimuli on the rig's channels, and its length. */
EcallPlayback ecall_stimuli_lay_out (
    const EcallStimuli *stimuli, const EcallAcquisition *acquisition);
