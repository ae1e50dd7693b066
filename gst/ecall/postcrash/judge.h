/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Turns a call and a form into one report. */
#pragma once

#include "crashcall.h"
#include "form.h"

GstEcallReport *judge (const Call *call, const Form *form);
