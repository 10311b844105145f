package dev.stoma.autoconfigure;

import dev.stoma.internal.fault.ConfigurationException;

import org.springframework.boot.diagnostics.AbstractFailureAnalyzer;
import org.springframework.boot.diagnostics.FailureAnalysis;
import org.springframework.core.Ordered;
import org.springframework.core.annotation.Order;

/**
 * Shows the gateway's faults as Boot's start-up report.
 */
@Order(Ordered.HIGHEST_PRECEDENCE)
class ConfigurationFailureAnalyzer extends AbstractFailureAnalyzer<ConfigurationException> {

	@Override
	protected FailureAnalysis analyze(Throwable failure, ConfigurationException cause) {
		return new FailureAnalysis(cause.getMessage(), "Correct each fault, then start the application again.", cause);
	}

}
