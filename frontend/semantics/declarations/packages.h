// Packages and their bodies (RM 7.1, 7.2).
#pragma once

#include "frontend/semantics/context.h"

namespace pada::semantics {

void declarePackage(Context& cx, const syntax::Package& declaration);
void declarePackageBody(Context& cx, const syntax::PackageBody& source);
void analyzePackageParts(Context& cx, Package& package, const syntax::Package& declaration);
void analyzePackageBody(Context& cx, Package& package, const syntax::PackageBody& source, PackageBody& body);

}  // namespace pada::semantics
