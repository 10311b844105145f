package dev.stoma.internal.policy.admin;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.internal.support.Digests;

import org.springframework.core.io.Resource;
import org.springframework.core.io.support.PathMatchingResourcePatternResolver;
import org.springframework.core.io.support.ResourcePatternResolver;

/**
 * The console's files. They are read from the jar once, so no request names a resource.
 */
final class ConsoleFiles {

	private static final String FOLDER = "dev/stoma/console/";

	/** Any version of the WebJar. Without it, the console shows figures and no charts. */
	private static final String UPLOT = "classpath*:META-INF/resources/webjars/uplot/*/dist/";

	private static final String INDEX = "index.html";

	private static final Map<String, String> TYPES = Map.of("html", "text/html;charset=UTF-8", "js",
			"text/javascript;charset=UTF-8", "css", "text/css;charset=UTF-8", "svg", "image/svg+xml", "png",
			"image/png");

	private final Map<String, StaticFile> files = new HashMap<>();

	private ConsoleFiles() {
	}

	static ConsoleFiles load() {
		ConsoleFiles console = new ConsoleFiles();
		ResourcePatternResolver resolver = new PathMatchingResourcePatternResolver(ConsoleFiles.class.getClassLoader());
		try {
			for (String name : List.of("uPlot.esm.js", "uPlot.min.css")) {
				for (Resource resource : resolver.getResources(UPLOT + name)) {
					console.add("uplot/" + name, resource);
				}
			}
			for (Resource resource : resolver.getResources("classpath*:" + FOLDER + "**/*.*")) {
				String url = resource.getURL().toString();
				console.add(url.substring(url.lastIndexOf(FOLDER) + FOLDER.length()), resource);
			}
		}
		catch (IOException ex) {
			throw new UncheckedIOException(ex);
		}
		return console;
	}

	private void add(String name, Resource resource) throws IOException {
		String type = TYPES.get(name.substring(name.lastIndexOf('.') + 1));
		if (type != null) {
			byte[] content = resource.getContentAsByteArray();
			this.files.putIfAbsent(name, new StaticFile(content, type,
					'"' + HexFormat.of().formatHex(Digests.sha256(content), 0, 12) + '"'));
		}
	}

	GatewayResponse serve(GatewayExchange exchange, List<String> path) {
		StaticFile file = this.files.get(path.isEmpty() ? INDEX : String.join("/", path));
		if (file == null) {
			throw new GatewayException(404, "not_found", "The console has no such file. The API is under api/");
		}
		if (!AdminApiHandler.isRead(exchange.request())) {
			throw new GatewayException(405, "method_not_allowed", "The console's files can only be read")
				.header("Allow", "GET, HEAD");
		}
		String raw = exchange.originalRequest().path();
		if (path.isEmpty() && !raw.endsWith("/")) {
			// The page's links are relative. So is this, as a proxy in front may have
			// removed a prefix.
			return GatewayResponse.of(308).header("Location", "." + raw.substring(raw.lastIndexOf('/')) + "/");
		}
		boolean unchanged = exchange.request()
			.headers("If-None-Match")
			.stream()
			.anyMatch((tags) -> tags.contains(file.tag));
		GatewayResponse response = GatewayResponse.of(unchanged ? 304 : 200);
		if (!unchanged) {
			response.body().setBytes(file.content);
			response.header("Content-Type", file.type);
		}
		return response.header("ETag", file.tag).header("Cache-Control", "no-cache");
	}

	private record StaticFile(byte[] content, String type, String tag) {
	}

}
