package dev.stoma.internal.policy.httpsignature;

import java.util.Objects;

import dev.stoma.PolicyContext;
import dev.stoma.internal.policy.auth.AuthOptionChecks;
import org.jspecify.annotations.Nullable;

import org.springframework.util.unit.DataSize;

/** The checked options that signing and verifying share. */

public record SignatureOptions(@Nullable String label, String signatureHeader, String inputHeader,
		DataSize maxBodySize) {

	String labelOrDefault() {
		return Objects.requireNonNullElse(this.label, "sig1");
	}

	static String keyId(PolicyContext context, String option, @Nullable String keyId) {
		String id = AuthOptionChecks.text(context, option, keyId);
		context.check(StructuredFields.isString(id), option, "Must be printable ASCII");
		return id;
	}

}
