package dev.stoma.policy.transform;

import java.util.List;

import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.PolicySpec;
import dev.stoma.Priority;
import dev.stoma.internal.policy.staticfiles.FileResponder;
import dev.stoma.internal.policy.staticfiles.StaticFilesHandler;
import dev.stoma.internal.policy.staticfiles.StaticFolder;
import dev.stoma.internal.support.http.RequestTargets;
import dev.stoma.spi.WithoutMdc;
import org.jspecify.annotations.Nullable;

/**
 * The {@code static} policy: serves the files of a folder, so the route needs no
 * upstream.
 */
@WithoutMdc
public final class StaticFiles extends PolicySpec {

	/** The folder: a path, or a file: or classpath: location. */
	private @Nullable String location;

	/** Whole leading segments to remove from the path, base-path included. */
	private String stripPrefix = "/";

	/** The file that stands for its folder; empty for none. */
	private String index = "index.html";

	/** The page of a single-page application, which answers where there is no file. */
	private @Nullable String fallback;

	/** The Cache-Control of files other than HTML pages, which always have no-cache. */
	private String cacheControl = "no-cache";

	private StaticFiles() {
		super("static", Priority.TERMINAL);
	}

	/** Serves a folder: a path, or a {@code file:} or {@code classpath:} location. */
	public static StaticFiles of(String location) {
		StaticFiles files = new StaticFiles();
		files.location = location;
		return files;
	}

	/** Removes whole leading segments from the path. */
	public StaticFiles stripPrefix(String prefix) {
		this.stripPrefix = prefix;
		return this;
	}

	/** Names the file that stands for its folder; empty for none. */
	public StaticFiles index(String name) {
		this.index = name;
		return this;
	}

	/** Names the page that answers where there is no file. */
	public StaticFiles fallback(String file) {
		this.fallback = file;
		return this;
	}

	/** Sets the {@code Cache-Control} of files other than HTML pages. */
	public StaticFiles cacheControl(String value) {
		this.cacheControl = value;
		return this;
	}

	@Override
	public Policy assemble(PolicyContext context) {
		context.declareTerminal();
		if (this.location == null || this.location.isBlank()) {
			throw context.fault("location", "Give the folder to serve, such as /srv/site or classpath:site");
		}
		StaticFolder folder = StaticFolder.of(this.location.trim(), context);
		String prefix = this.stripPrefix.trim();
		context.check(prefix.matches("/[^*{]*"), "strip-prefix",
				"Give the leading segments themselves, such as /app, not a count or a pattern");
		String index = this.index.trim();
		context.check(index.isEmpty() || StaticFolder.isServable(index), "index",
				"Give a file's name, such as index.html, or empty text for none");
		List<String> page = (this.fallback != null) ? RequestTargets.segments(this.fallback.trim()) : null;
		context.check(page == null || folder.find(page) != null, "fallback",
				"The folder has no such file. Give its path within the folder, such as index.html");
		context.check(!this.cacheControl.isBlank(), "cache-control", "Give a value, such as max-age=3600");
		return new StaticFilesHandler(folder, RequestTargets.segments(prefix), index, page,
				new FileResponder(this.cacheControl));
	}

}
