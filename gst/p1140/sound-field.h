/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* 6.2 and B.5: the third octaves in which a reproduced noise is held against the original. */
#pragma once

/* 50 Hz to 20 kHz, numbered as in bands.h. */
#define P1140_FIELD_FIRST_BAND (-2)
#define P1140_FIELD_BANDS 27

/* The least that a comparison takes. */
#define P1140_FIELD_SHORTEST_S 2.0
