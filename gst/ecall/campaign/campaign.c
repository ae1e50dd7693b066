/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "campaign.h"

#include "conduct.h"
#include "standard.h"
#include "table.h"

#include <gst/ecall/util/settings.h>

struct _GstEcallCampaign {
  GstEcallJob parent;
  CampaignSettings settings;
  GstEcallReport *report;
};

G_DEFINE_TYPE (GstEcallCampaign, gst_ecall_campaign, GST_ECALL_TYPE_JOB)

static gpointer
prepare (GstEcallJob *job, GError **error)
{
  GstEcallCampaign *campaign = GST_ECALL_CAMPAIGN (job);

  g_clear_object (&campaign->report);
  return ecall_settings_check_folder (campaign->settings.out_dir, error) ? ecall_settings_twin (job)
                                                                         : NULL;
}

static gboolean
work_on (EcallWork *work, gpointer state, GCancellable *cancellable, GError **error)
{
  GstEcallCampaign *twin = state;

  return campaign_conduct (&twin->settings, work, &twin->report, cancellable, error);
}

static void
conclude (GstEcallJob *job, gpointer state)
{
  g_autoptr (GstEcallCampaign) twin = state;

  GST_ECALL_CAMPAIGN (job)->report = g_steal_pointer (&twin->report);
}

static void
dispose (GObject *object)
{
  ecall_settings_clear (object);
  g_clear_object (&GST_ECALL_CAMPAIGN (object)->report);
  G_OBJECT_CLASS (gst_ecall_campaign_parent_class)->dispose (object);
}

#define FIELD(name) offsetof (GstEcallCampaign, settings.name)

/**
 * GstEcallCampaign:out-dir:
 *
 * The folder that receives the tables of trials, the journal of finished calls, and the reports.
 */

/**
 * GstEcallCampaign:trials:
 *
 * How many calls to make in each of the standard's conditions. A pass needs its 100.
 */

/**
 * GstEcallCampaign:seed:
 *
 * Chooses the random MSDs, delays and radio errors. The same seed gives the same calls.
 */

/**
 * GstEcallCampaign:config-location:
 *
 * A file with a 12-column table of trials, in place of #GstEcallCampaign:trials and
 * #GstEcallCampaign:seed.
 */

/**
 * GstEcallCampaign:rows:
 *
 * Makes only the table's rows with these indices, such as "101-200". %NULL makes all.
 */

/**
 * GstEcallCampaign:suite:
 *
 * Whether to make all the runs: pull, push, noise, the four gains, and tones.
 */

/**
 * GstEcallCampaign:runs:
 *
 * The runs to make, with commas between them. %NULL is "pull,push".
 */

/**
 * GstEcallCampaign:acks:
 *
 * How many acknowledgements (ACK) the PSAP sends before its five higher-layer ones (HLACK).
 */

/**
 * GstEcallCampaign:receiver:
 *
 * When our PSAP tries to decode. "earliest", or %NULL, is with every frame. "reference" is only
 * when 3GPP's reference modem does, which does not flatter an IVS under test.
 */

/**
 * GstEcallCampaign:tones-location:
 *
 * The signal for the tone test, as raw 16-bit samples at 8 kHz. With %NULL, generated tones stand
 * in.
 */

/**
 * GstEcallCampaign:ivs-command:
 *
 * A program, with its arguments, to be the vehicle's modem (IVS). %NULL takes our own.
 */

/**
 * GstEcallCampaign:psap-command:
 *
 * A program, with its arguments, to be the emergency centre's modem (PSAP). %NULL takes our own.
 */

/**
 * GstEcallCampaign:timeout-s:
 *
 * How many seconds such a program may take over one frame before that call fails.
 */

/**
 * GstEcallCampaign:tables-location:
 *
 * The file with the tables of 3GPP TS 26.268 for our modem. %NULL takes the imported file, or else
 * the stand-ins.
 */

/**
 * GstEcallCampaign:jobs:
 *
 * How many calls are made at a time, which changes no result. 0 makes one on each core.
 */

/**
 * GstEcallCampaign:restart:
 *
 * Whether to make again the calls that an interrupted campaign in the folder has finished.
 */

static void
install_properties (GObjectClass *class)
{
  ecall_settings_add_text (
      class, FIELD (out_dir), "out-dir", "The folder for the tables, the journal and the reports");
  ecall_settings_add_count (class, FIELD (trials), "trials", "Trials for each condition", 1,
      TABLE_MAX_ROWS / STANDARD_CONDITIONS, STANDARD_TRIALS);
  ecall_settings_add_count (
      class, FIELD (seed), "seed", "Seeds the MSDs, delays and errors", 0, G_MAXUINT32, 1);
  ecall_settings_add_text (class, FIELD (config_path), "config-location",
      "A 12-column table of trials, in place of trials and seed");
  ecall_settings_add_text (
      class, FIELD (rows), "rows", "Only the rows with these indices, such as \"101-200\"");
  ecall_settings_add_flag (class, FIELD (suite), "suite", "Make all the runs", FALSE);
  ecall_settings_add_text (class, FIELD (runs), "runs",
      "The runs to make, with commas between them; NULL for \"pull,push\"");
  ecall_settings_add_count (class, FIELD (acks), "acks",
      "ACKs that the PSAP sends before its HLACKs", 0, MAX_ACKS, DEFAULT_ACKS);
  ecall_settings_add_text (class, FIELD (receiver), "receiver",
      "When our PSAP tries to decode: \"earliest\" or \"reference\"; NULL for the first");
  ecall_settings_add_text (class, FIELD (tones_path), "tones-location",
      "The tone test's signal as raw PCM; NULL for generated tones");
  ecall_settings_add_text (class, FIELD (commands[CALL_ROLE_IVS]), "ivs-command",
      "A program to be the IVS; NULL for our own modem");
  ecall_settings_add_text (class, FIELD (commands[CALL_ROLE_PSAP]), "psap-command",
      "A program to be the PSAP; NULL for our own modem");
  ecall_property_install (class, FIELD (timeout_s), modem_timeout_spec ());
  ecall_settings_add_text (class, FIELD (tables_path), "tables-location",
      "The ROM file of TS 26.268 for our modem; NULL for the imported one");
  ecall_settings_add_count (class, FIELD (jobs), "jobs", "Calls at a time; 0 for one on each core",
      0, CAMPAIGN_MAX_JOBS, 0);
  ecall_settings_add_flag (class, FIELD (restart), "restart",
      "Make again the calls that are in the folder's journal", FALSE);
}

static void
gst_ecall_campaign_class_init (GstEcallCampaignClass *class)
{
  static const EcallJobStages stages = { prepare, work_on, conclude };

  GST_ECALL_JOB_CLASS (class)->stages = &stages;
  G_OBJECT_CLASS (class)->dispose = dispose;
  ecall_settings_init_class (G_OBJECT_CLASS (class));
  install_properties (G_OBJECT_CLASS (class));
}

static void
gst_ecall_campaign_init (GstEcallCampaign *campaign)
{
}

/**
 * gst_ecall_campaign_new:
 *
 * Makes a campaign. Set #GstEcallCampaign:out-dir, then run it as any #GstEcallJob.
 *
 * Returns: (transfer full): the standard's pull and push runs, with our own modem at both ends
 */
GstEcallCampaign *
gst_ecall_campaign_new (void)
{
  return g_object_new (GST_ECALL_TYPE_CAMPAIGN, NULL);
}

/**
 * gst_ecall_campaign_get_report:
 * @campaign: a campaign
 *
 * Gets the verdicts of the last run, even if they could not be saved.
 *
 * Returns: (transfer none) (nullable): the report; %NULL unless all the calls were made
 */
GstEcallReport *
gst_ecall_campaign_get_report (GstEcallCampaign *campaign)
{
  g_return_val_if_fail (GST_ECALL_IS_CAMPAIGN (campaign), NULL);
  return campaign->report;
}
