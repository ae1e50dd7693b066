/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "child.h"

#include <errno.h>
#include <gst/ecall/prelude.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

char **
ecall_child_split_command (const char *command, const char *option, GError **error)
{
  g_auto (GStrv) words = NULL;

  if (!g_shell_parse_argv (command, NULL, &words, error)) {
    g_prefix_error (error, "%s takes a program and its arguments: ", option);
    return NULL;
  }
  g_autofree char *program = g_find_program_in_path (words[0]);
  if (program)
    return g_steal_pointer (&words);
  g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
      "The program \"%s\" of %s is missing or not executable. Give its path; no shell reads the "
      "command.",
      words[0], option);
  return NULL;
}

void
ecall_child_prepare (gpointer unused)
{
  setpgid (0, 0);
  prctl (PR_SET_PDEATHSIG, SIGKILL);
}

gboolean
ecall_child_has_ended (GPid pid, int limit_ms, siginfo_t *info)
{
  for (int waited_ms = 0; waited_ms < limit_ms; waited_ms++) {
    *info = (siginfo_t){ 0 };
    if (waitid (P_PID, (id_t) pid, info, WEXITED | WNOHANG | WNOWAIT) == 0 && info->si_pid)
      return TRUE;
    g_usleep (1000);
  }
  return FALSE;
}

void
ecall_child_end (GPid pid, int grace_ms)
{
  siginfo_t info;

  ecall_child_has_ended (pid, grace_ms, &info);
  kill (-pid, SIGKILL);
  kill (pid, SIGKILL);
  while (waitpid (pid, NULL, 0) < 0 && errno == EINTR)
    ;
}
