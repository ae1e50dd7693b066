/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The key of a listening test: which example is which. The listeners do not see it. */
#pragma once

#include "example.h"

#define ECALL_LISTENING_KEY "examples.ini"

/* Names the test in its answers, so that those to another test cannot count. */
char *ecall_examples_identify (const GPtrArray *examples);

/* @scale_db is the dBPa of RMS 1.0 in the examples' sound files. */
gboolean ecall_listening_key_save (
    const char *folder, const char *id, const GPtrArray *examples, double scale_db, GError **error);

/* The EcallExamples, without their samples. */
GPtrArray *ecall_listening_key_load (const char *folder, char **id, GError **error);
