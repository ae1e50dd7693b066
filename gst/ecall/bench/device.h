/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A user's fragment for a sound device, made to keep to the numbers of its sockets and to that one
 * device. @choice is properties of ecallinputs and ecalloutputs, such as "channels=8", or "". */
#pragma once

#include <glib.h>

/* @source, and then its channels. */
char *ecall_device_describe_source (const char *source, const char *choice);

/* The channels, and then @sink. */
char *ecall_device_describe_sink (const char *sink, const char *choice);
