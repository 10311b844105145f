package dev.stoma.policy.transform;

import java.util.List;
import java.util.Map;

import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.PolicySpec;
import dev.stoma.Priority;
import dev.stoma.internal.policy.compress.CompressHandler;
import dev.stoma.internal.support.body.Compressor;
import dev.stoma.internal.support.http.CompressionRules;
import dev.stoma.internal.support.http.HeaderText;
import dev.stoma.internal.support.http.MediaTypes;
import dev.stoma.spi.WithoutMdc;
import org.jspecify.annotations.Nullable;

import org.springframework.util.unit.DataSize;

/**
 * The {@code compress} policy: compresses a route's responses as they stream.
 */
@WithoutMdc
public final class Compress extends PolicySpec {

	private static final Map<String, String> LIBRARIES = Map.of("br", "com.aayushatharva.brotli4j:brotli4j", "zstd",
			"com.github.luben:zstd-jni");

	/**
	 * The codings to offer, the preferred first: br, zstd or gzip. By default, those
	 * whose libraries are present.
	 */
	private @Nullable List<String> encodings;

	/** The media types that are compressed. */
	private List<String> contentTypes = List.of("text/html", "text/plain", "text/css", "text/javascript", "text/xml",
			"text/csv", "text/markdown", "application/javascript", "application/json", "application/*+json",
			"application/x-ndjson", "application/xml", "application/*+xml", "application/wasm", "image/svg+xml");

	/**
	 * Smaller bodies are not compressed. The limit does not apply to a body of unknown
	 * length.
	 */
	private DataSize minSize = DataSize.ofKilobytes(1);

	private Compress() {
		// Outside every policy that reads or stores a response's body.
		super("compress", Priority.CORS - 2);
	}

	/** A policy that compresses text, JSON and XML of 1 KB or more. */
	public static Compress create() {
		return new Compress();
	}

	/** Sets the codings to offer, the preferred first. */
	public Compress encodings(String... encodings) {
		this.encodings = List.of(encodings);
		return this;
	}

	/** Sets the media types that are compressed. */
	public Compress contentTypes(String... types) {
		this.contentTypes = List.of(types);
		return this;
	}

	/** Sets the smallest body that is compressed. */
	public Compress minSize(DataSize minSize) {
		this.minSize = minSize;
		return this;
	}

	@Override
	public Policy assemble(PolicyContext context) {
		List<String> available = Compressor.codings();
		List<String> codings = (this.encodings != null) ? HeaderText.tokens(this.encodings) : available;
		context.check(!codings.isEmpty(), "encodings", "List at least one of br, zstd and gzip");
		codings.forEach((coding) -> context.check(available.contains(coding), "encodings",
				LIBRARIES.containsKey(coding)
						? "'" + coding + "' needs the dependency " + LIBRARIES.get(coding)
								+ ", with its native library for this platform"
						: "'" + coding + "' is not br, zstd or gzip"));
		context.check(!this.minSize.isNegative(), "min-size", "Must be 0 or more");
		return new CompressHandler(new CompressionRules(codings, this.minSize.toBytes()),
				MediaTypes.of(this.contentTypes, (problem) -> context.check(false, "content-types", problem)));
	}

}
