/* SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gst/ecall/report/report.h>
#include <gst/ecall/util/job.h>

G_BEGIN_DECLS

/**
 * GstEcallRecordedCall:
 *
 * Reads the modem's ladder, the MSD and the verdict out of a recorded call: a sound file with any
 * number of channels, or a pcap or pcapng capture. It finds the channels or the RTP streams, and
 * never prompts. In a captured eCall over SIP it also judges both ends by the SIP checklist.
 *
 * With #GstEcallRecordedCall:out-dir it writes the reports there. An earlier report is first moved
 * to `superseded/N` in that folder.
 */
#define GST_ECALL_TYPE_RECORDED_CALL (gst_ecall_recorded_call_get_type ())
GST_ECALL_API
G_DECLARE_FINAL_TYPE (
    GstEcallRecordedCall, gst_ecall_recorded_call, GST_ECALL, RECORDED_CALL, GstEcallJob)

GST_ECALL_API GstEcallRecordedCall *gst_ecall_recorded_call_new (const char *path);
GST_ECALL_API char **gst_ecall_recorded_call_list_calls (
    GstEcallRecordedCall *call, GError **error);
GST_ECALL_API GstEcallReport *gst_ecall_recorded_call_get_report (GstEcallRecordedCall *call);

G_END_DECLS
