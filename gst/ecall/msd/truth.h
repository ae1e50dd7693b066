/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* For programs that include this header by its earlier path. */
#pragma once

#include <gst/ecall/report/truth.h>
