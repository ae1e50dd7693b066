/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Each plugin has its own copy of this folder, but for the files with state of the whole process.
 * Those are in libgstecall alone, which exports them under names that no host will have. They are
 * no public interface. */
#pragma once

#define DSP_SHARED __attribute__ ((visibility ("default")))
#define DSP_SHARED_AS(name) __asm__("gst_ecall_private_" #name)
