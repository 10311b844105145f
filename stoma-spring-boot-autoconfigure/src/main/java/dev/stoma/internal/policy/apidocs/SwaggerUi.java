package dev.stoma.internal.policy.apidocs;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Objects;

import dev.stoma.GatewayRequest;
import dev.stoma.GatewayResponse;
import dev.stoma.PolicyContext;
import dev.stoma.internal.support.Digests;
import org.jspecify.annotations.Nullable;

import org.springframework.core.io.Resource;
import org.springframework.core.io.support.PropertiesLoaderUtils;
import org.springframework.util.StringUtils;

/**
 * The files of Swagger UI. They are read from its WebJar once, so no request names a
 * resource.
 */
final class SwaggerUi {

	private static final String OWN = "classpath:dev/stoma/apidocs/";

	private static final List<String> FROM_WEBJAR = List.of("swagger-ui.css", "swagger-ui-bundle.js",
			"swagger-ui-standalone-preset.js", "oauth2-redirect.html", "oauth2-redirect.js", "favicon-32x32.png");

	private static final Map<String, String> TYPES = Map.of("html", "text/html;charset=UTF-8", "js",
			"text/javascript;charset=UTF-8", "css", "text/css;charset=UTF-8", "png", "image/png");

	/**
	 * Only its own scripts run. It may call any host, since an API or a token endpoint
	 * can be on another.
	 */
	private static final String POLICY = "default-src 'self'; connect-src *; img-src 'self' data: blob:; style-src 'self' 'unsafe-inline'; object-src 'none'; frame-ancestors 'none'";

	private final Map<String, StaticFile> files = new HashMap<>();

	SwaggerUi(PolicyContext context) {
		Resource descriptor = context.resource("classpath:META-INF/maven/org.webjars/swagger-ui/pom.properties");
		if (!descriptor.exists()) {
			throw context.fault("ui",
					"Swagger UI is not on the class path. Add the dependency org.webjars:swagger-ui, or set 'ui: false' to serve only the documents");
		}
		try {
			String folder = "classpath:META-INF/resources/webjars/swagger-ui/"
					+ PropertiesLoaderUtils.loadProperties(descriptor).getProperty("version") + "/";
			for (String name : FROM_WEBJAR) {
				add(name, context.resource(folder + name));
			}
			add("index.html", context.resource(OWN + "index.html"));
			add("start.js", context.resource(OWN + "start.js"));
		}
		catch (IOException ex) {
			throw new UncheckedIOException(ex);
		}
	}

	/** Older releases have no oauth2-redirect.js. */
	private void add(String name, Resource resource) throws IOException {
		if (resource.exists()) {
			byte[] content = resource.getContentAsByteArray();
			this.files.put(name,
					new StaticFile(content, Objects.requireNonNull(TYPES.get(StringUtils.getFilenameExtension(name))),
							'"' + HexFormat.of().formatHex(Digests.sha256(content), 0, 12) + '"'));
		}
	}

	@Nullable GatewayResponse serve(String name, GatewayRequest request) {
		StaticFile file = this.files.get(name);
		if (file == null) {
			return null;
		}
		boolean unchanged = request.headers("If-None-Match").stream().anyMatch((tags) -> tags.contains(file.tag));
		GatewayResponse response = GatewayResponse.of(unchanged ? 304 : 200);
		if (!unchanged) {
			response.body().setBytes(file.content);
			response.header("Content-Type", file.type);
		}
		if (name.equals("index.html")) {
			response.header("Content-Security-Policy", POLICY);
		}
		return response.header("ETag", file.tag);
	}

	private record StaticFile(byte[] content, String type, String tag) {
	}

}
