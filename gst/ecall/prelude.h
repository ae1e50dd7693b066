/* SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gst/gst.h>

G_BEGIN_DECLS

#define GST_ECALL_API extern __attribute__ ((visibility ("default")))

/**
 * GstEcallError:
 * @GST_ECALL_ERROR_FAILED: the work could not be done
 * @GST_ECALL_ERROR_FILE: a file could not be read or written
 * @GST_ECALL_ERROR_PARSE: a file or text is not in the form expected
 * @GST_ECALL_ERROR_SETTING: a setting is wrong, or does not fit the audio
 * @GST_ECALL_ERROR_LIMIT: the input is larger than a stated limit
 *
 * The codes of %GST_ECALL_ERROR. Each message names the cause and the cure.
 */
typedef enum {
  GST_ECALL_ERROR_FAILED,
  GST_ECALL_ERROR_FILE,
  GST_ECALL_ERROR_PARSE,
  GST_ECALL_ERROR_SETTING,
  GST_ECALL_ERROR_LIMIT,
} GstEcallError;

#define GST_ECALL_ERROR (gst_ecall_error_quark ())

GST_ECALL_API GQuark gst_ecall_error_quark (void);

GST_ECALL_API const gchar *gst_ecall_version (void);

G_END_DECLS
