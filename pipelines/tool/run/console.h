/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A run at a terminal or under a script: progress, prompts, Ctrl-C and the closing table. */
#pragma once

#include <gst/ecall/plan/runner.h>
#include <pipelines/tool/tool.h>

/* Every prompt gets @answer, but for GST_ECALL_ANSWER_READY, which standard input must give. */
ToolExit console_run (GstEcallRunner *runner, GstEcallAnswer answer, gboolean require_complete);
