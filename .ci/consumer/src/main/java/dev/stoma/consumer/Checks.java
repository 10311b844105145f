package dev.stoma.consumer;

/** A bean that checks the running gateway. */
public interface Checks {

	void run(Client client) throws Exception;

}
