/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What tests ask about the path from one channel to another. */
#pragma once

#include "channel.h"

#include <gst/dsp/align.h>
#include <gst/dsp/spectra.h>

/* Where @y holds @x, at any lag. For channels that are not from one capture. */
DspAlignment p1140_locate (const P1140Channel *x, const P1140Channel *y);

/* The same for a reference and a channel that may follow it. The usual delays are tried first. */
DspAlignment p1140_align (const P1140Channel *reference, const P1140Channel *measured);

/* Whether @alignment is one steady relation; if not, the result is invalid. It reports drift. */
gboolean p1140_require_steady (const DspAlignment *alignment, const P1140Channel *x,
    const P1140Channel *y, P1140Result *result);

/* Aligns, and requires a steady relation in which the reference comes first. */
gboolean p1140_require_aligned (const P1140Channel *reference, const P1140Channel *measured,
    DspAlignment *alignment, P1140Result *result);

/* The same for a channel that carries nothing but the reference's signal, from start to end. */
gboolean p1140_require_following (const P1140Channel *reference, const P1140Channel *measured,
    DspAlignment *alignment, P1140Result *result);

/* The alignment of an echo, which may be absent or no linear copy. Then "related" is FALSE, and the
 * lag is that of the envelopes if they match, else 0. */
DspAlignment p1140_align_echo (
    const P1140Channel *reference, const P1140Channel *measured, P1140Result *result);

/* The test signal with half a second of its pauses at each end, as far as both channels hold it. */
DspSpan p1140_shared_span (
    const P1140Channel *reference, const P1140Channel *measured, const DspAlignment *alignment);

/* The spectra of both over that span, aligned to the nearest sample; the measured channel's memo
 * owns them. @lag_s, if given, receives the lag that the cross spectrum leaves out. */
const DspSpectra *p1140_path_spectra (const P1140Channel *reference, const P1140Channel *measured,
    const DspAlignment *alignment, double *lag_s);

/* The frame size of such spectra. */
gsize p1140_frame_size (DspSignal signal);

/* The spectrum (x) of @measured where the reference has paused long enough for any echo to die:
 * between its sounds or, with no such pause, around them. With @steady, frames far above the others
 * are left out. NULL if there is no pause. */
DspSpectra *p1140_pause_spectrum (const P1140Channel *reference, const P1140Channel *measured,
    const DspAlignment *alignment, gboolean steady);
