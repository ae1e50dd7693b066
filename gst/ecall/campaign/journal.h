/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The calls that are done, a line each, so that a campaign can go on after any kind of stop. A line
 * is found by a checksum of all that decides its call, so it is never used for other settings. */
#pragma once

#include "trialcall.h"

#define JOURNAL_NAME "journal.txt"

typedef struct Journal Journal;

/* Locks the folder against other campaigns. With @restart, forgets what is there. */
Journal *journal_open (
    const char *folder, const ModemChoice *modems, gboolean restart, GError **error);
void journal_close (Journal *journal);

/* Whether the call was in the journal when it was opened. */
gboolean journal_find (const Journal *journal, const Call *call, CallOutcome *outcome);

/* Safe from several threads. */
gboolean journal_add (
    Journal *journal, const Call *call, const CallOutcome *outcome, GError **error);

gboolean journal_clear (Journal *journal, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (Journal, journal_close)
