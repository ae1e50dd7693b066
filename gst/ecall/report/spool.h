/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The results of a JSON report, kept as text and mostly on disk, so that a run of any length needs
 * the same memory. */
#pragma once

#include <gst/ecall/report/report.h>

typedef struct Spool Spool;

Spool *spool_new (void);
void spool_free (Spool *spool);

void spool_add (Spool *spool, const GstEcallResult *result);

/* Replaces the file with the spool's results and everything else of `report`, which has none. */
gboolean spool_save (Spool *spool, GstEcallReport *report, const char *path, GError **error);
