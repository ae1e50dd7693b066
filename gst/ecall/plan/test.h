/* SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gst/ecall/prelude.h>

G_BEGIN_DECLS

/**
 * GstEcallTest:
 *
 * One test of a plan under one condition, as gst_ecall_runner_list_tests() gives it.
 */
typedef struct GstEcallTest GstEcallTest;

#define GST_ECALL_TYPE_TEST (gst_ecall_test_get_type ())
GST_ECALL_API GType gst_ecall_test_get_type (void);

GST_ECALL_API GstEcallTest *gst_ecall_test_ref (GstEcallTest *test);
GST_ECALL_API void gst_ecall_test_unref (GstEcallTest *test);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstEcallTest, gst_ecall_test_unref)

GST_ECALL_API const char *gst_ecall_test_get_id (const GstEcallTest *test);
GST_ECALL_API const char *gst_ecall_test_get_clause (const GstEcallTest *test);
GST_ECALL_API const char *gst_ecall_test_get_title (const GstEcallTest *test);
GST_ECALL_API const char *gst_ecall_test_get_condition (const GstEcallTest *test);
GST_ECALL_API const char *gst_ecall_test_get_obstacle (const GstEcallTest *test);
GST_ECALL_API double gst_ecall_test_get_duration_s (const GstEcallTest *test);

G_END_DECLS
