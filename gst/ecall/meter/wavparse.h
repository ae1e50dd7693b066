/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What wavparse gets wrong without a word, for a meter that is behind it. */
#pragma once

#include <gst/gst.h>

/* Looks at the file of each wavparse upstream of @sinkpad, and adds to the EcallDoubts in @doubts.
 * Returns whether one reads something else, such as a pipe, so that only its samples can tell. */
gboolean ecall_wavparse_examine (GstPad *sinkpad, GArray *doubts);
