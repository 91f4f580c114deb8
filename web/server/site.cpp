/* SPDX-License-Identifier: MIT */

#include "web/server/site.h"

#include <stdexcept>

#include "base/document.h"
#include "web/program.h"

namespace interline::web {

namespace fs = std::filesystem;

namespace {

/* Found from the program's own place, so that a build tree and a moved prefix both work. */
fs::path pageFolder()
{
	for (const char *relative : { "../share/interline/page", "../web/page" })
		if (fs::path folder = programFolder() / relative; fs::exists(folder / "index.html"))
			return folder;
	throw std::runtime_error("the page's files are missing from " +
				 (programFolder().parent_path() / "share/interline/page").string());
}

std::map<std::string, HttpResponse> readFiles()
{
	const std::map<std::string, std::string> types = {
		{ ".html", "text/html; charset=utf-8" },
		{ ".css", "text/css; charset=utf-8" },
		{ ".js", "text/javascript; charset=utf-8" },
		{ ".svg", "image/svg+xml" },
	};

	std::map<std::string, HttpResponse> files;
	for (const fs::path &path : fs::directory_iterator(pageFolder()))
		if (const auto type = types.find(path.extension()); type != types.end())
			files.try_emplace("/" + path.filename().string(), 200, type->second,
					  readDocument(path));
	return files;
}

} /* namespace */

Site::Site(Gate gate, Station &station, Alpaca *alpaca, bool page)
	: gate_(std::move(gate)), station_(station), alpaca_(alpaca), page_(page),
	  files_(readFiles())
{
}

Site::Route Site::route(const HttpRequest &request)
{
	if (std::optional<HttpResponse> refusal = gate_.checkOrigin(request))
		return *refusal;

	const std::string &path = request.path;
	if (path.starts_with("/api") || path.starts_with("/management")) {
		if (!alpaca_)
			return plainText(404, "Alpaca is off. interline-web --alpaca turns it on.");
		return Work{ [this, request] { return alpaca_->answer(request); } };
	}
	/* Where Alpaca's clients send a user who wants to set the camera up. */
	if (alpaca_ && path.starts_with("/setup"))
		return redirect("/");

	if (!page_)
		return plainText(403, "The page is off, as interline-web has no --password-file.");
	return routePage(request);
}

Site::Route Site::routePage(const HttpRequest &request)
{
	const std::string &path = request.path;
	if (request.method == "POST" && path == "/login")
		return gate_.logIn(request);
	if (request.method != "GET" && request.method != "HEAD") {
		HttpResponse response = plainText(405, "This takes only GET.");
		response.headers.emplace_back("Allow", "GET, HEAD");
		return response;
	}

	const bool known = gate_.hasLoggedIn(request);
	if (path == "/")
		return file(known ? "/index.html" : "/login.html");
	if (path.ends_with(".css") || path.ends_with(".svg"))
		return file(path);
	if (!known)
		return plainText(401, "Log in first.");

	if (path == "/session")
		return HttpResponse(204, "text/plain", "");
	if (path == "/ws")
		return Upgrade();
	if (constexpr std::string_view kFolder = "/pictures/"; path.starts_with(kFolder))
		return Work{ [this, name = path.substr(kFolder.size())] {
				    return station_.download(name);
			    },
			     true };
	return file(path);
}

HttpResponse Site::file(const std::string &name) const
{
	const auto found = files_.find(name);
	return found == files_.end() ? plainText(404, "There is no such page.") : found->second;
}

} /* namespace interline::web */
