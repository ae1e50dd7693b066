/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The calls that are done, a line each, so that a campaign can go on after any kind of stop. A line
 * is found by a checksum of all that decides its call, so it is never used for other settings. */
#pragma once

#include "trialcall.h"

#define JOURNAL_NAME "journal.txt"

typedef struct CampaignJournal CampaignJournal;

/* Locks the folder against other campaigns. With @restart, forgets what is there. */
CampaignJournal *campaign_journal_open (
    const char *folder, const ModemChoice *modems, gboolean restart, GError **error);
void campaign_journal_close (CampaignJournal *journal);

/* Whether the call was in the journal when it was opened. */
gboolean campaign_journal_find (
    const CampaignJournal *journal, const TrialCall *call, CallOutcome *outcome);

/* Safe from several threads. */
gboolean campaign_journal_add (
    CampaignJournal *journal, const TrialCall *call, const CallOutcome *outcome, GError **error);

gboolean campaign_journal_clear (CampaignJournal *journal, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (CampaignJournal, campaign_journal_close)
