package dev.stoma.sample;

import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

import org.springframework.boot.autoconfigure.condition.ConditionalOnBooleanProperty;
import org.springframework.boot.context.event.ApplicationReadyEvent;
import org.springframework.context.event.EventListener;
import org.springframework.stereotype.Component;

/** Says where the demo's console is, and which keys to try. */
@Component
@ConditionalOnBooleanProperty("sample.demo")
class DemoWelcome {

	private static final Logger logger = LoggerFactory.getLogger(DemoWelcome.class);

	@EventListener
	void print(ApplicationReadyEvent ready) {
		String port = ready.getApplicationContext().getEnvironment().getProperty("local.server.port");
		if (port != null) {
			logger.info("""
					The demo is running.

					  Console:      http://127.0.0.1:{}/_stoma/
					  Sign in with: demo-admin-key
					  Call an API:  curl -i -H 'x-api-key: demo-hobbyist-key' http://127.0.0.1:{}/products/1
					  Swagger UI:   http://127.0.0.1:{}/docs/ (authorize with demo-customer-token)
					""", port, port, port);
		}
	}

}
