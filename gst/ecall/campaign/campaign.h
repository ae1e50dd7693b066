/* SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gst/ecall/report/report.h>
#include <gst/ecall/util/job.h>

G_BEGIN_DECLS

/**
 * GstEcallCampaign:
 *
 * Tests an in-band modem through simulated mobile calls, as 3GPP TS 26.269 clause 5 does, and
 * writes the tables and reports to a folder. It never prompts. After a cancel, a run with the same
 * properties goes on from the calls that are done.
 */
#define GST_ECALL_TYPE_CAMPAIGN (gst_ecall_campaign_get_type ())
GST_ECALL_API
G_DECLARE_FINAL_TYPE (GstEcallCampaign, gst_ecall_campaign, GST_ECALL, CAMPAIGN, GstEcallJob)

GST_ECALL_API GstEcallCampaign *gst_ecall_campaign_new (void);
GST_ECALL_API GstEcallReport *gst_ecall_campaign_get_report (GstEcallCampaign *campaign);

G_END_DECLS
