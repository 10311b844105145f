package dev.stoma;

import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;

import org.jspecify.annotations.Nullable;

import org.springframework.util.unit.DataSize;

/**
 * An OpenAPI 3.0 or 3.1 document, which makes a {@link Route} a scope with one child for
 * each operation. The methods change these options and return them.
 */
public final class OpenApiSpec {

	/** The document, in JSON or YAML: a path, or a file: or classpath: location. */
	private @Nullable String document;

	/**
	 * For each security scheme, the definition or bean that checks it, or 'upstream' to
	 * leave it to the upstream.
	 */
	private Map<String, String> security = new LinkedHashMap<>();

	/**
	 * What to do about a request that breaks the document: refuse it, log it, or not
	 * look.
	 */
	private Validation validate = Validation.REQUESTS;

	/** Whether to answer from the document's examples and schemas, with no upstream. */
	private boolean mock;

	/**
	 * The largest JSON or form body that is validated, before and after decompression;
	 * 1MB by default.
	 */
	private @Nullable DataSize maxBodySize;

	private OpenApiSpec() {
	}

	/** The document at a path, or at a {@code file:} or {@code classpath:} location. */
	public static OpenApiSpec of(String document) {
		OpenApiSpec options = new OpenApiSpec();
		options.document = document;
		return options;
	}

	/**
	 * Has a security scheme checked by the definition or {@link Policy} bean of this
	 * name, or by the {@code upstream}.
	 */
	public OpenApiSpec security(String scheme, String policyName) {
		this.security.put(scheme, policyName);
		return this;
	}

	/** Sets what is done about a request that breaks the document. */
	public OpenApiSpec validate(Validation validate) {
		this.validate = validate;
		return this;
	}

	/** Sets whether the document's examples answer in place of an upstream. */
	public OpenApiSpec mock(boolean mock) {
		this.mock = mock;
		return this;
	}

	/** Sets the largest JSON or form body that is validated. */
	public OpenApiSpec maxBodySize(DataSize size) {
		this.maxBodySize = size;
		return this;
	}

	/** The document's location. */
	public @Nullable String getDocument() {
		return this.document;
	}

	/** The name of the policy for each security scheme. */
	public Map<String, String> getSecurity() {
		return Collections.unmodifiableMap(this.security);
	}

	/** What is done about a request that breaks the document. */
	public Validation getValidate() {
		return this.validate;
	}

	/** Whether the document's examples answer. */
	public boolean isMock() {
		return this.mock;
	}

	/** The largest body that is validated, if one was given. */
	public @Nullable DataSize getMaxBodySize() {
		return this.maxBodySize;
	}

	/** What to do about a request that breaks the document. */
	public enum Validation {

		/** Refuse it with 400. */
		REQUESTS,

		/** Log a warning, and pass it on. */
		LOG,

		/** Check neither parameters nor bodies. */
		NONE

	}

}
