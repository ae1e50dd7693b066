# SPDX-License-Identifier: LGPL-2.1-or-later
# Element-wise work on samples. orcc writes a portable C twin of each function beside it.

.function dsp_orc_from_s32
.dest 4 out float
.source 4 in gint32
.temp 4 t
convlf t, in
# 2^-31
mulf out, t, 0x30000000

.function dsp_orc_from_f64
.dest 4 out float
.source 8 in double
convdf out, in

.function dsp_orc_window
.dest 4 out float
.source 4 in float
.source 4 window float
.floatparam 4 offset
.temp 4 t
subf t, in, offset
mulf out, t, window

.function dsp_orc_subtract
.dest 4 out float
.source 4 a float
.source 4 b float
subf out, a, b
