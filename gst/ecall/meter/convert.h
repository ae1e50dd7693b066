/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* From what a test found to the public result. */
#pragma once

#include "window.h"

GstEcallResult *ecall_convert_result (const P1140Result *found, const EcallWindow *window);
