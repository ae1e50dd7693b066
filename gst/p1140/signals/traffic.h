/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Generated noise: stand-ins for the scenarios of 7.2, and noise with a given spectrum. Each lasts
 * at least a second. */
#pragma once

#include "stimulus.h"

/* @scenario is one of the four noise signals. A2 still lacks its voices. */
P1140Sound p1140_traffic_new (P1140Signal scenario, double duration_s, guint rate_hz, guint seed);

/* Adds several talkers at once, all made from @speech, 6 dB below @traffic. */
void p1140_traffic_add_babble (P1140Sound traffic, DspSignal speech);

/* 7.2, A3: Gaussian noise with the average spectrum and the level of @recording. */
P1140Sound p1140_noise_new_like (DspSignal recording, double duration_s, guint seed);

P1140Sound p1140_noise_new_pink (double duration_s, guint rate_hz, guint seed);
