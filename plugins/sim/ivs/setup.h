/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* From the properties of ivssim to a simulation: reads their texts and their sound file. */
#pragma once

#include "properties.h"

#include <gst/sim/car/bench.h>

IvsBench *ivs_setup_bench (const IvsProperties *properties, guint rate_hz, GError **error);
