/* SPDX-License-Identifier: MIT */
/*
 * A plugin for clang-tidy. Before version 21, clang-tidy runs every check on the system headers
 * too, and then throws those findings away. That is nine tenths of its time, which this saves.
 */

#include <clang/AST/ASTConsumer.h>
#include <clang/AST/ASTContext.h>
#include <clang/Basic/SourceManager.h>
#include <clang/Frontend/FrontendPluginRegistry.h>

namespace {

class OwnCodeOnly : public clang::ASTConsumer
{
	void HandleTranslationUnit(clang::ASTContext &context) override
	{
		const clang::SourceManager &sources = context.getSourceManager();

		std::vector<clang::Decl *> own;
		for (clang::Decl *declaration : context.getTranslationUnitDecl()->noload_decls()) {
			const clang::SourceLocation place = declaration->getLocation();
			if (place.isValid() && !sources.isInSystemHeader(place))
				own.push_back(declaration);
		}
		context.setTraversalScope(own);
	}
};

class Action : public clang::PluginASTAction
{
	std::unique_ptr<clang::ASTConsumer> CreateASTConsumer(clang::CompilerInstance &,
							      llvm::StringRef) override
	{
		return std::make_unique<OwnCodeOnly>();
	}

	bool ParseArgs(const clang::CompilerInstance &, const std::vector<std::string> &) override
	{
		return true;
	}

	ActionType getActionType() override { return AddBeforeMainAction; }
};

const clang::FrontendPluginRegistry::Add<Action> registration("own-code-only", "");

} /* namespace */
