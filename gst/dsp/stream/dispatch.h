/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Marks a function that is built twice, for the processor to pick its version at run time. */
#pragma once

#include <stdlib.h>

/* The dispatcher runs before ThreadSanitizer is ready, and clang 14 cannot link it. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && \
    !defined(__SANITIZE_THREAD__)
#define DSP_DISPATCHED __attribute__ ((target_clones ("arch=x86-64-v3", "default")))
#else
#define DSP_DISPATCHED
#endif
