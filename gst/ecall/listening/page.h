/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The sounds and the two pages of a listening test. */
#pragma once

#include "example.h"

/* The gain from pascals to samples that is safe for all of a test's sounds. They share it, so that
 * they keep their levels to each other. */
double ecall_listening_gain_db (const GPtrArray *examples);

/* Writes listening-test.html, verification.html, and a WAV file for each example. */
gboolean ecall_listening_pages_save (
    const char *folder, const char *id, const GPtrArray *examples, double gain_db, GError **error);
