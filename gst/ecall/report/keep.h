/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* For a job that writes a new report into a folder which may hold an earlier one. */
#pragma once

#include <gst/ecall/util/work.h>

/* What gst_ecall_report_save_all() writes. */
#define ECALL_REPORT_FILE_NAMES "report.json", "report.html", "junit.xml"

/* Moves the folder's report files, and those of @others (or NULL) that exist, to superseded/N, and
 * says so in a notice. */
gboolean ecall_report_keep_earlier (
    const char *folder, const char *const *others, EcallWork *work, GError **error);
