/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Taking the response of a microphone or a line input off its channel. */
#pragma once

#include "test.h"

/* Filters each channel of @recording that has an equalisation, but for the ears. An ear's is taken
 * off its spectra, since delays are measured on the ear as it is. */
void p1140_take_off_responses (const P1140Test *test, P1140Recording *recording);
