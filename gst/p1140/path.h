/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What tests ask about the path from one channel to another. */
#pragma once

#include "channel.h"

#include <gst/dsp/align.h>
#include <gst/dsp/spectra.h>

/* Where @y holds @x, at any lag. For channels that are not from one capture. The memo of @y owns
 * the pieces of this alignment, and of those below. */
DspAlignment p1140_locate (const P1140Channel *x, const P1140Channel *y);

/* The same for a reference and a channel that may follow it. The usual delays are tried first. */
DspAlignment p1140_align (const P1140Channel *reference, const P1140Channel *measured);

/* The same at the usual delays alone, for a channel that may well not follow. */
DspAlignment p1140_align_nearby (const P1140Channel *reference, const P1140Channel *measured);

/* Whether @alignment is a relation; if not, the result is invalid. It reports drift. */
gboolean p1140_require_related (const DspAlignment *alignment, const P1140Channel *x,
    const P1140Channel *y, P1140Result *result);

/* The same for channels with no call between them, so that a step is the bench's. */
gboolean p1140_require_steady (const DspAlignment *alignment, const P1140Channel *x,
    const P1140Channel *y, P1140Result *result);

/* Aligns, and requires a relation in which the reference comes first. It reports steps. */
gboolean p1140_require_aligned (const P1140Channel *reference, const P1140Channel *measured,
    DspAlignment *alignment, P1140Result *result);

/* Whether @measured goes on until the reference ends; if not, the result is invalid. */
gboolean p1140_require_lasting (const P1140Channel *reference, const P1140Channel *measured,
    const DspAlignment *alignment, P1140Result *result);

/* Both of those, for a channel that carries nothing but the reference's signal. If it has something
 * else for a time, the pass is withheld. */
gboolean p1140_require_following (const P1140Channel *reference, const P1140Channel *measured,
    DspAlignment *alignment, P1140Result *result);

/* How long @span of the reference goes on after the last time that @alignment found it. */
double p1140_unfollowed_end_s (
    const P1140Channel *reference, const DspAlignment *alignment, DspSpan span);

/* @measured on the reference's time axis, as far as it reaches. */
P1140Channel p1140_aligned_channel (
    const P1140Channel *reference, const P1140Channel *measured, const DspAlignment *alignment);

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

/* The same with any drift taken out first, so that the cross spectrum holds at all frequencies. */
const DspSpectra *p1140_coherent_spectra (const P1140Channel *reference,
    const P1140Channel *measured, const DspAlignment *alignment, double *lag_s);

/* The frame size of such spectra. */
gsize p1140_frame_size (DspSignal signal);
