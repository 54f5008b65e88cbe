package org.apache.spark.tilewright

import jakarta.servlet.{Filter, FilterChain, ServletRequest, ServletResponse}
import jakarta.servlet.http.HttpServletResponse

/** A local cluster's master and workers start web servers that ask for no password, and no setting turns them off. */
class NoPages extends Filter {
  def doFilter(request: ServletRequest, response: ServletResponse, rest: FilterChain): Unit =
    response.asInstanceOf[HttpServletResponse].setStatus(HttpServletResponse.SC_FORBIDDEN)
}
