// Package Standard (RM A.1, J.5), with the sizes that GNAT gives its types on x86-64.
#pragma once

#include "frontend/tree/entities.h"

namespace pada::semantics {

struct Context;

struct Standard {
  tree::Package* package = nullptr;
  const tree::Subtype* boolean = nullptr;
  const tree::Subtype* integer = nullptr;
  const tree::Subtype* character = nullptr;
  const tree::Subtype* string = nullptr;
  const tree::Subtype* wideString = nullptr;
  const tree::Subtype* wideWideString = nullptr;
  const tree::Subtype* duration = nullptr;
  const tree::Subtype* universalInteger = nullptr;
  const tree::Subtype* universalReal = nullptr;
  const tree::Subtype* error = nullptr;
  // What only overload resolution sees.
  const tree::Type* noValue = nullptr;  // The "result" of a procedure or entry.
  const tree::Type* anyString = nullptr;
  const tree::Type* anyCharacter = nullptr;
  const tree::Type* anyAggregate = nullptr;
  const tree::Type* anyAccess = nullptr;
  const tree::Type* anyFixed = nullptr;
  const tree::Type* any = nullptr;
  tree::Shape privateShape;
};

// It leaves the region of Standard open.
void declareStandard(Context& cx);

}  // namespace pada::semantics
